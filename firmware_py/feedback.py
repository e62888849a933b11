"""Pulses an LED or a vibration motor without blocking the main loop."""

import time

import machine
from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_BEAT_MS = const(250)
_SLACK_MS = const(20)  # so that a beat can share a turn of the loop
_NEVER_MS = const(60000)
_PULSES = {"correct": 1, "fast": 2}


class Feedback:
    def __init__(self, pin: "int | str | None") -> None:
        self._pin = None if pin is None else machine.Pin(pin, machine.Pin.OUT, value=0)
        self._edges = 0
        self._due = time.ticks_ms()
        self._held = 0  # beats for which a cue keeps the pin on
        self._label: str | None = None
        self.is_busy = False

    def announce(self, event: "Any") -> None:
        """One pulse for a movement or a correct repetition, and more for a faulty one."""
        if event.type == "activity":
            return
        if event.type == "movement":
            self.pulse(1)
        elif event.type == "repetition" and hasattr(event, "quality"):
            self.pulse(_PULSES.get(event.quality, 3))
        elif event.type == "alert":
            self.alarm()
        elif event.type == "wearing":
            self.pulse(5)
        elif event.type == "finished" or (event.type == "step" and event.state in ("started", "resumed")):
            self._hold(4)
        elif event.type == "progress" and event.ends_set():
            self._hold(2)

    def announce_unguided(self, event: "Any") -> None:
        """One pulse for a new activity or for a set that is recognised, and two when that set has ended.

        In a programme these would be taken for its cues.
        """
        if event.type == "activity":
            if event.label is not None and event.label != self._label:
                self._label = event.label
                self.pulse(1)
        elif event.type == "repetition" and not hasattr(event, "quality") and event.count == 1:
            self.pulse(1)
        elif event.type == "set":
            self.pulse(2)

    def alarm(self) -> None:
        self.pulse(8)

    def pulse(self, times: int) -> None:
        self._edges = max(self._edges, 2 * times)
        self.is_busy = bool(self._pin)

    def _hold(self, beats: int) -> None:
        self._held = max(self._held, beats)
        self.is_busy = bool(self._pin)

    def pump(self) -> int:
        """A pulse lasts one beat, and so does the rest after it. Returns the milliseconds until the next."""
        if not (self._pin and self.is_busy):
            return _NEVER_MS
        now = time.ticks_ms()
        left_ms = time.ticks_diff(self._due, now)
        if _SLACK_MS < left_ms <= _BEAT_MS:
            return left_ms
        self._due = time.ticks_add(now, _BEAT_MS)
        if self._held:
            self._held -= 1
            self._edges = max(self._edges, 1) | 1
            self._pin.value(1)
        else:
            self._edges -= 1
            self._pin.value(self._edges & 1)
        self.is_busy = bool(self._edges)
        return _BEAT_MS if self._edges else _NEVER_MS

    def stop(self) -> None:
        self._edges = self._held = 0
        self.is_busy = False
        if self._pin:
            self._pin.value(0)
