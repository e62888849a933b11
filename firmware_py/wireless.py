"""The links that others could overhear, which a band on USB alone never loads."""

import time

import machine
from micropython import const

from .links import Link

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .clock import Ticks

# A Bluetooth module does not say who is connected, so its window is a whole session: two hours.
_UART_WINDOW_MS = const(7200000)


class Radio(Link):
    """It is silent unless the wearer has opened its window."""

    def __init__(self, window_ms: int) -> None:
        super().__init__()
        self._window_ms = window_ms
        self._opened: Ticks | None = None

    def open(self) -> None:
        self._opened = time.ticks_ms()

    def press(self) -> None:
        self.open()

    def is_open(self) -> bool:
        if self._opened is not None and time.ticks_diff(time.ticks_ms(), self._opened) > self._window_ms:
            self._opened = None
        return self._opened is not None

    def is_active(self) -> bool:
        """Whether the board has to stay awake for it."""
        return self.is_open()

    def is_listened_to(self) -> bool:
        return self.is_open()

    def send(self, line: "bytes | bytearray") -> None:
        if self.is_listened_to():
            super().send(line)


class Uart(Radio):
    def __init__(self, config: "dict[str, Any]") -> None:
        super().__init__(_UART_WINDOW_MS)
        tx, rx = machine.Pin(config["tx"]), machine.Pin(config["rx"])
        self._port = machine.UART(config["uart"], config["baud"], tx=tx, rx=rx, txbuf=512, timeout=0)

    def _write(self, data: memoryview) -> "int | None":
        """No more than the buffer holds, and only when it is empty, since some ports wait for room."""
        return self._port.write(data[:256]) if self._port.txdone() else 0
