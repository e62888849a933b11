"""A Raspberry Pi Pico, emulated by rp2040py, with the runtime compiled for its Cortex-M0+.

The job stays on the host, which copies pieces of it straight into the Pico's RAM on request (see
`device/pico_main.py`). So a job can have any length, and neither USB nor an event loop is involved.
"""

import importlib.util
import io
import struct
from collections.abc import Callable
from pathlib import Path, PurePosixPath

from ...edge.errors import InputError
from .. import mpy
from . import pico_firmware
from .job import DEVICE, TargetError, device_modules, failure

# In emulated time, so that a slow or busy host makes no difference.
BOOT_PATIENCE_S = 3.0
PATIENCE_S = 30.0

_MISSING = 'the emulated Pico is not installed. In a clone of wearkit, run: pip install ".[pico]"'

# These match device/pico_main.py.
_BELL_PIN = 2
_WATCHDOG_SCRATCH0 = 0x4005800C
_READ, _SEEK, _REPLY, _FAIL, _DONE = range(5)


def unavailable() -> str | None:
    if not _installed():
        return _MISSING
    try:
        pico_firmware.local()
    except InputError as error:
        return str(error)
    return None


def execute(job: bytes, listen: Callable[[str], None]) -> None:
    if not _installed():
        raise InputError(_MISSING)
    firmware = pico_firmware.fetch()
    files = mpy.compile_modules(device_modules(), "armv6m")
    files["main.py"] = (DEVICE / "pico_main.py").read_bytes()
    _Pico(firmware, files, job).run(listen)


def _installed() -> bool:
    return all(importlib.util.find_spec(name) for name in ("littlefs", "mpy_cross", "rp2040py"))


def _filesystem(files: dict[str, bytes], block_size: int, block_count: int) -> bytes:
    from littlefs import LittleFS

    # Disk version 2.0 is the one that every MicroPython mounts.
    disk = LittleFS(block_size=block_size, block_count=block_count, prog_size=256, disk_version=0x20000)
    for name, content in files.items():
        if "/" in name:
            disk.makedirs(str(PurePosixPath(name).parent), exist_ok=True)
        with disk.open(name, "wb") as file:
            file.write(content)
    disk.unmount()
    return bytes(disk.context.buffer)


class _Log:
    """Keeps the emulator off the terminal, and stops it at a fault."""

    def debug(self, component_name: str, message: str) -> None:
        pass

    info = warning = debug

    def error(self, component_name: str, message: str) -> None:
        raise TargetError(f"the emulated Pico crashed: {message}")


class _Pico:
    def __init__(self, firmware: Path, files: dict[str, bytes], job: bytes) -> None:
        from rp2040py.boards import BOARDS, build_rp2040, resolve_layout
        from rp2040py.device.bootrom import BOOTROM_B1
        from rp2040py.device.load_flash import load_uf2
        from rp2040py.memory_map import FLASH_START_ADDRESS, RAM_START_ADDRESS
        from rp2040py.simulator import Simulator

        self._firmware = firmware
        self._job = io.BytesIO(job)
        self._replies: list[str] = []
        self._traceback = ""
        self._done = False
        self._heard_ns: float | None = None
        self._ram_start = RAM_START_ADDRESS

        self._mcu = mcu = build_rp2040("pico")
        self._simulator = Simulator(rp2040=mcu)
        mcu.logger = _Log()
        mcu.load_bootrom(BOOTROM_B1)
        load_uf2(firmware, mcu)
        layout = resolve_layout(BOARDS["pico"], "micropython")
        assert layout is not None
        image = _filesystem(files, layout.fs_blocksize, layout.fs_blockcount)
        mcu.flash[layout.fs_start : layout.fs_start + len(image)] = image
        mcu.gpio[_BELL_PIN].add_listener(lambda *_: self._answer())
        mcu.core.pc = FLASH_START_ADDRESS

    def run(self, listen: Callable[[str], None]) -> None:
        from rp2040py.execute_batch import execute_batch

        simulator = self._simulator
        simulator.stopped = False
        while not simulator.stopped and not self._overdue():
            execute_batch(simulator, 1)
            replies, self._replies = self._replies, []
            for reply in replies:
                listen(reply)
        if self._done:
            return
        if self._traceback:
            raise failure("the emulated Pico", self._traceback)
        if self._heard_ns is None:
            raise InputError(
                f"{self._firmware}: this firmware did not start on the emulated Pico. "
                f"Set {pico_firmware.VARIABLE} to MicroPython {pico_firmware.VERSION} "
                "for the plain Pico, not the Pico W."
            )
        if simulator.stopped:
            raise TargetError(f"the emulated Pico crashed at address {self._mcu.core.pc:#x}.")
        raise TargetError(f"the emulated Pico hung: it did not answer for {PATIENCE_S:g} s of its own time.")

    def _overdue(self) -> bool:
        now_ns = self._simulator.clock.nanos
        if self._heard_ns is None:
            return now_ns > BOOT_PATIENCE_S * 1e9
        return now_ns - self._heard_ns > PATIENCE_S * 1e9

    def _answer(self) -> None:
        """Runs inside the instruction that rings the bell, so a request takes no emulated time."""
        mailbox = self._mcu.read_uint32(_WATCHDOG_SCRATCH0) - self._ram_start
        if mailbox < 0:
            return
        self._heard_ns = self._simulator.clock.nanos
        ram = memoryview(self._mcu.sram)
        request, address, size = struct.unpack_from("<3i", ram, mailbox)
        buffer = ram[address - self._ram_start :][:size]
        if request == _READ:
            struct.pack_into("<i", ram, mailbox + 8, self._job.readinto(buffer))
        elif request == _SEEK:
            self._job.seek(size)
        elif request == _REPLY:
            self._replies.append(bytes(buffer).decode())
        else:
            self._done = request == _DONE
            self._traceback = bytes(buffer).decode(errors="replace").replace("\r", "")
            self._simulator.stop()
