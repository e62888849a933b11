"""Runs the radio for a minute after the button or power-up, and for as long as a phone stays connected."""

import asyncio
import time

import aioble
import bluetooth
from micropython import const

from ..board.hardware import is_pico_w
from ..settings import HOME
from ..wireless import Radio

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .transfer import Transfer

_UART = "6E40000%d-B5A3-F393-E0A9-E50E24DCCA9E"
_TRANSFER = "7765000%d-6172-4B69-B4C6-0B1D5E7A93F2"
_WINDOW_MS = const(60000)
_LONGEST_REQUEST = const(128)
_READ_ENCRYPTED = const(0x0200)
_INSUFFICIENT_AUTHORISATION = const(8)
_NO_INPUT_OR_OUTPUT = const(3)


async def _pause(ms: int) -> None:
    await asyncio.sleep_ms(ms)


class Ble(Radio):
    """If it `broadcasts`, any phone gets the lines, over the Nordic UART service."""

    def __init__(self, name: str, broadcasts: bool, transfer: "Transfer | None") -> None:
        super().__init__(_WINDOW_MS)
        self._name = name
        self._broadcasts = broadcasts
        self._transfer = transfer
        self._connection: Any = None
        self._outcome: Exception | bool | None = None
        self.is_on = self._was_pressed = False

    def press(self) -> None:
        super().press()
        self._was_pressed = True

    def is_active(self) -> bool:
        return self.is_open() or self.is_on

    def is_listened_to(self) -> bool:
        return self._broadcasts and self._connection is not None

    def serve(self, ms: int) -> None:
        """Runs aioble's event loop for that long, and turns the radio on and off as need be.

        The band's own work stays outside that loop, whose calls would leave a model too little of the stack.
        """
        try:
            if not self.is_on:
                self.is_on, self._outcome = True, None
                asyncio.new_event_loop()
                self._start()
                asyncio.create_task(self._run())  # noqa: RUF006 - MicroPython's queue holds it
            asyncio.run(_pause(ms))
            if isinstance(self._outcome, Exception):
                raise self._outcome
        except OSError:
            self.stop()
            raise
        if self._outcome:
            self.stop()

    def stop(self) -> None:
        self._opened = self._connection = None
        self.is_on = self._was_pressed = False
        self.clear()
        if self._transfer:
            self._transfer.forget()
        aioble.stop()
        if is_pico_w():  # or its radio chip would keep drawing current
            __import__("network").WLAN().deinit()

    async def _run(self) -> None:
        """asyncio would only print an error, and leave the radio on."""
        try:
            await self._advertise()
            self._outcome = True
        except Exception as error:
            self._outcome = error

    def _start(self) -> None:
        """The stack forgets its services whenever it is stopped."""
        uart = aioble.Service(bluetooth.UUID(_UART % 1))
        # Terminals expect to find the receiving side. Nothing reads it.
        aioble.Characteristic(uart, bluetooth.UUID(_UART % 2), write=True, write_no_response=True)
        self._lines_out: Any = aioble.Characteristic(uart, bluetooth.UUID(_UART % 3), notify=True)
        services = [uart]
        if self._transfer:
            service = aioble.Service(bluetooth.UUID(_TRANSFER % 1))
            self._requests = aioble.BufferedCharacteristic(
                service, bluetooth.UUID(_TRANSFER % 2), write=True, max_len=_LONGEST_REQUEST, append=True
            )
            self._answers = aioble.Characteristic(service, bluetooth.UUID(_TRANSFER % 3), notify=True)
            if hasattr(bluetooth.BLE(), "gap_pair"):
                self._add_key_characteristic(service)
            services.append(service)
        aioble.config(gap_name=self._name)
        aioble.register_services(*services)

    def _add_key_characteristic(self, service: "Any") -> None:
        try:
            from aioble import security
        except ImportError:
            return
        security.load_secrets(HOME + "/bonds.json")
        aioble.config(bond=True, le_secure=True, mitm=False, io=_NO_INPUT_OR_OUTPUT)
        key: Any = aioble.Characteristic(service, bluetooth.UUID(_TRANSFER % 4), read=True)
        key.flags |= _READ_ENCRYPTED
        key.on_read = self._on_key_read
        self._key = key

    def _on_key_read(self, connection: "Any") -> int:
        """The stack bonds with any phone that asks. So only the first to pair gets the key, after a press."""
        transfer = self._transfer
        if not (transfer and connection and connection.encrypted and connection.bonded):
            return _INSUFFICIENT_AUTHORISATION
        if transfer.is_paired or not (self._was_pressed and self.is_open()):
            return _INSUFFICIENT_AUTHORISATION
        self._key.write(transfer.key)
        return 0

    async def _advertise(self) -> None:
        while self.is_open():
            try:
                self._connection = await aioble.advertise(
                    250000, name=self._name, services=[bluetooth.UUID(_UART % 1)], timeout_ms=2000
                )
            except asyncio.TimeoutError:  # noqa: UP041  # MicroPython has no other
                continue
            try:
                await self._attend(self._connection)
            except ValueError:
                pass
            try:
                await self._connection.disconnect()
            except asyncio.TimeoutError:  # noqa: UP041
                return
            self._connection = None
            self.clear()
            if self._transfer:
                if self._transfer.pending:  # so that the phone can carry on after a break
                    self._was_pressed = False
                    self.open()
                self._transfer.forget()
                self._requests.read()

    async def _attend(self, connection: "Any") -> None:
        """A message has its length in two bytes before it. The phone waits for each answer."""
        request, answer, heard = b"", memoryview(b""), time.ticks_ms()
        while connection.is_connected():
            request += self._requests.read() if self._transfer else b""
            size = 2 + int.from_bytes(request[:2], "little")
            if size > _LONGEST_REQUEST or (request and answer):
                return
            if self._transfer and len(request) >= size:
                body = self._transfer.answer(request[2:])
                request, answer = b"", memoryview(len(body).to_bytes(2, "little") + body)
                heard = time.ticks_ms()
            while answer and (sent := self._notify(self._answers, answer)):
                answer = answer[sent:]
            if not self._broadcasts and time.ticks_diff(time.ticks_ms(), heard) > _WINDOW_MS:
                return
            await asyncio.sleep_ms(10)

    def _write(self, data: memoryview) -> int:
        return self._notify(self._lines_out, data)

    def _notify(self, characteristic: "Any", data: memoryview) -> int:
        connection = self._connection
        if connection is None or not connection.is_connected():
            return 0
        piece = data[: (connection.mtu or 23) - 3]
        try:
            characteristic.notify(connection, piece)
        except OSError:
            return 0  # the stack's buffers are full
        return len(piece)
