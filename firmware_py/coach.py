"""Supports a programme on the band: keeps progress through a reboot, and reports a silent sensor."""

import os
import time

from micropython import const

from .settings import HOME

TYPE_CHECKING = False
if TYPE_CHECKING:
    import machine

    from ..edge.event import Event
    from ..edge.programme.guide import Guide

_PATH = HOME + "/progress.json"
_SAVE_MS = const(30000)
_SILENCE_MS = const(10000)
_HOLD_MS = const(3000)


class Coach:
    """Holding the button for 3 s starts the programme again."""

    def __init__(self, guide: "Guide", button: "machine.Pin | None") -> None:
        self._guide = guide
        self._button = button
        self._saved_at = self._released_at = time.ticks_ms()
        self._has_moved = self._has_stepped = False
        try:
            with open(_PATH) as file:
                guide.restore(file.read())
        except (OSError, ValueError):
            pass

    def on_event(self, event: "Event") -> None:
        self._has_moved = self._has_moved or event.type == "progress"
        self._has_stepped = self._has_stepped or event.type in ("step", "finished")

    def tick(self, silent_ms: int) -> None:
        now, guide = time.ticks_ms(), self._guide
        if silent_ms >= _SILENCE_MS:
            guide.silence()
        if not self._button or self._button.value():
            self._released_at = now
        elif time.ticks_diff(now, self._released_at) >= _HOLD_MS:
            self._released_at = now
            guide.restart_programme()
        # After six days the difference of two ticks turns negative.
        is_due = not 0 <= time.ticks_diff(now, self._saved_at) < _SAVE_MS
        if self._has_stepped or (self._has_moved and is_due):
            self.save()

    def save(self) -> None:
        """A full flash costs the progress, and nothing else."""
        self._saved_at = time.ticks_ms()
        self._has_moved = self._has_stepped = False
        try:
            with open(_PATH + ".new", "w") as file:
                file.write(self._guide.save())
            os.rename(_PATH + ".new", _PATH)
        except OSError:
            pass
