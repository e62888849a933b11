"""Notices that the wearer keeps still, so that the sensor can rest. Other bands never load this."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array

    from ...edge.frontend.resample import Sink

_STILL_COUNTS = const(200)  # 0.05 g


class Stillness:
    def __init__(self, rest_after_s: int, rate_hz: int, width: int) -> None:
        self._rest_after_ms = 1000 * rest_after_s
        self._rate_hz = rate_hz
        self._width = width
        self._posture = [0] * width  # its rotation stays 0
        self._owed_milliframes = 0
        self.still_ms = 0

    def update(self, frames: "array[int]", elapsed_ms: int) -> None:
        """Compares the first frame with the posture."""
        self.still_ms += elapsed_ms
        for axis in range(3):
            if abs(frames[axis] - self._posture[axis]) > _STILL_COUNTS:
                self._posture[axis] = frames[axis]
                self.still_ms = 0

    def is_time_to_rest(self) -> bool:
        return self.still_ms > self._rest_after_ms

    def push_posture(self, sink: "Sink", frames: "array[int]", elapsed_ms: int) -> None:
        """In place of the samples that a resting sensor did not take. It overwrites `frames`."""
        self._owed_milliframes += elapsed_ms * self._rate_hz
        while self._owed_milliframes >= 1000:
            count = min(self._owed_milliframes // 1000, len(frames) // self._width)
            for at in range(count * self._width):
                frames[at] = self._posture[at % self._width]
            self._owed_milliframes -= 1000 * count
            sink.push(frames, count)
