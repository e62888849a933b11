"""Decides what goes into a record, and when it is written.

Each write takes all that is not yet in flash, so a loss of power costs at most one record.
"""

import json
import time

from micropython import const

from ..board.hardware import uninterrupted
from ..sensor.schedule import LONGEST_MS
from .records import Encoder, Run

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...edge.event import Event
    from ..clock import Clock, Ticks
    from .files import Files

# Decisions wait, which spares the flash and the battery. Other events do not. A write may come a turn late.
_DECISIONS_MS = 30000 - LONGEST_MS
_RUN_MS = 300000 - LONGEST_MS
_MOST_BYTES = const(512)


class Log:
    """Equal decisions in a row are merged, once a sixteenth of the room is used.

    `lost` counts the events for which the flash had no room.
    `progress` gives the stream's position, and how many milliseconds ago it got there. That is how the
    sensor's clock is corrected.
    """

    def __init__(
        self,
        files: "Files",
        clock: "Clock",
        device: str,
        rate_hz: int,
        progress: "Callable[[], tuple[int, int]]",
    ) -> None:
        self.files = files
        self._clock = clock
        self._device = device
        self._rate_hz = rate_hz
        self._progress = progress
        self._encoder = Encoder()
        self._run = Run()
        self._written = self._waiting = self.lost = 0
        self._due: Ticks | None = None

    def add_event(self, event: "Event", text: str) -> None:
        """Any event but a decision, with its JSON."""
        self._end_run()
        self._encoder.add_event(event, text)
        self._write_within(0)
        self._waiting += 1

    def add_decision(self, event: "Event") -> None:
        if not (self._run.count and self._run.extend(event)):
            self._end_run()
            self._run.begin(event)
            is_merging = 16 * self.files.used_bytes >= self.files.limit_bytes
            if not is_merging:
                self._end_run()
            self._write_within(_RUN_MS if is_merging and not self._waiting else _DECISIONS_MS)
        self._waiting += 1

    def _write_within(self, wait_ms: int) -> None:
        due = time.ticks_add(time.ticks_ms(), 0 if len(self._encoder.entries) > _MOST_BYTES else wait_ms)
        if self._due is None or time.ticks_diff(due, self._due) < 0:
            self._due = due

    def is_due(self) -> bool:
        """Whether it is time to `flush`."""
        return self._due is not None and time.ticks_diff(time.ticks_ms(), self._due) >= 0

    def flush(self) -> None:
        """Ctrl-C, which `pull` sends to stop the band, is held back until the record is in flash."""
        if self._waiting:
            uninterrupted(self._write)

    def stop(self) -> None:
        """After Ctrl-C. Any input is now for the REPL, and `flush` would take it."""
        if self._waiting:
            self._write()

    def _write(self) -> None:
        self._end_run()
        clock = self._clock
        clock.tick()
        position, age_ms = self._progress()
        data = self._encoder.record((clock.ms - age_ms) // 100 - 10 * position // self._rate_hz)
        if not self.files.size:
            about = {"log": 2, "device": self._device, "run": clock.run, "rate_hz": self._rate_hz}
            anchor = (clock.anchor_ms, clock.anchor_unix_ms) if clock.is_set() else None
            about.update({"seq": self._written + 1, "clock": anchor})
            data = bytearray(json.dumps(about).encode() + b"\n") + data
        is_stored = self.files.append(data)
        self.lost += 0 if is_stored else self._waiting
        self._written += self._waiting
        self._waiting, self._due = 0, None
        if self.files.is_full() or not is_stored:
            self.close()

    def close(self) -> None:
        """After this, no file that exists will grow."""
        self.flush()
        self.files.close()
        self._encoder = Encoder()

    def _end_run(self) -> None:
        if self._run.count:
            self._encoder.add_run(self._run)
            self._run.count = 0
