"""Keeps the time by counting ticks, because an RP2's real-time clock stops during light sleep."""

import json
import os
import time

import machine
from micropython import const

from .board.hardware import was_powered_up
from .settings import HOME

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from _mpy_shed.time_mp import _TicksMs

    Ticks = _TicksMs

_PATH = HOME + "/clock.json"
_SET_SINCE_MS = const(1735689600000)  # 2025; a board starts in 2000 or 2021


class Clock:
    """`ms` counts from the start of this run. At `anchor_ms` of it, the Unix time was `anchor_unix_ms`."""

    def __init__(self) -> None:
        self.run = os.urandom(6).hex()
        self.ms = self.anchor_ms = 0
        since_reset_ms: Any = time.ticks_ms()
        self._then = since_reset_ms
        self.anchor_unix_ms = 1000 * (int(time.time()) + _epoch_s())
        try:
            with open(_PATH) as file:
                stopped_ms = 1000 * int(json.load(file)["time"])
            if not self.is_set() and not was_powered_up():  # a reset has cleared the real-time clock
                self.anchor_unix_ms = stopped_ms + since_reset_ms
        except (KeyError, OSError, TypeError, ValueError):
            pass
        try:
            os.remove(_PATH)
        except OSError:
            pass

    def tick(self) -> None:
        """Brings `ms` up to date. It must be called within six days, or the ticks wrap."""
        then, self._then = self._then, time.ticks_ms()
        self.ms += time.ticks_diff(self._then, then)

    def is_set(self) -> bool:
        return self.anchor_unix_ms > _SET_SINCE_MS

    def set(self, unix_ms: int) -> None:
        self.tick()
        self.anchor_ms, self.anchor_unix_ms = self.ms, unix_ms

    def stop(self) -> None:
        """Puts the real-time clock right, and notes when this run ended by it, for `pull` or the next run."""
        self.tick()
        now_s = (self.anchor_unix_ms + self.ms - self.anchor_ms + 500) // 1000
        year, month, day, hour, minute, second, weekday = time.gmtime(now_s - _epoch_s())[:7]
        machine.RTC().datetime((year, month, day, weekday, hour, minute, second, 0))
        try:
            with open(_PATH, "w") as file:
                json.dump({"run": self.run, "ms": self.ms, "time": now_s, "ticks": self._then}, file)
        except OSError:
            pass


def _epoch_s() -> int:
    """Some ports count from 2000."""
    return 946684800 if time.gmtime(0)[0] == 2000 else 0
