"""Decides how long samples may gather in the sensor's FIFO. Each turn of the loop costs the battery.

A wait counts from the last read. So a write to flash straight after a read has all the FIFO's room.
"""

from micropython import const

LONGEST_MS = const(1100)  # USB and the button are looked at between turns
_LATE_MS = const(100)  # for a collection, and for starting USB again
_MOST_SAMPLES = const(10000)


class Schedule:
    """The waits for a FIFO that fills in `room_ms`, and a stream with a sample each `sample_us`.

    `usual_ms` is `turn_ms` if the FIFO allows it. `brief_ms` is for when a write to flash may come at any
    moment. The longest wait leaves a quarter of the FIFO and `_LATE_MS` free, unless that is most of it.
    """

    def __init__(self, turn_ms: int, room_ms: int, sample_us: int) -> None:
        brief_ms = 3 * room_ms // 10
        self._longest_ms = min(max(brief_ms, min(3 * room_ms // 4, room_ms - _LATE_MS)), LONGEST_MS)
        self._sample_ms_q4 = 65 * sample_us // 4000  # of a chip whose clock is a sixty-fourth slow
        self.usual_ms = min(turn_ms, self._longest_ms)
        self.brief_ms = min(turn_ms, brief_ms)

    def wait_ms(self, samples: int) -> int:
        """Until so many more samples have come. If that is too long, the first of several equal waits."""
        if samples > _MOST_SAMPLES:
            return self._longest_ms
        total_ms = (samples + 1) * self._sample_ms_q4 >> 4
        return max(total_ms // (total_ms // self._longest_ms + 1), self.usual_ms)
