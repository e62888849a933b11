"""Keeps sampling through sensor faults, with no more of the sensor on than is needed.

Lost samples become a gap, and are never filled in.
"""

import time
from array import array

from micropython import const

from ...edge.viper import unchanged
from .chip import SensorError
from .frames import Converter, corrections
from .probe import find
from .schedule import Schedule

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ...edge.frontend.resample import Resampler, Sink
    from ...edge.tasks.exercise.gate import Gate
    from ..clock import Ticks
    from .chip import Chip
    from .stillness import Stillness

_BUFFER_BYTES = const(504)  # all that an MPU-9250 holds
_REST_POLL_MS = const(250)
_RETRY_MS = const(1000)
_SILENT_MS = const(1000)
_PAUSE_MS = const(1000000)


class Sampler:
    """Pushes frames of `width` channels to `sink`, a `Runtime` or a `raw.Printer`.

    `report` takes a status and its details.
    With a `gate`, the gyroscope is on only while that wants it. A rest is a gap, unless the sampler
    `fills_rests` with the still posture. With `samples_to_decision`, the FIFO is left until that decision is
    due, if it has the room. `silent_ms` is the time for which the chip has given no sign of life.
    Times are sums of `ticks_diff`, so the wrap of the clock is harmless.
    """

    def __init__(
        self,
        config: "dict[str, Any]",
        rate_hz: int,
        width: int,
        sink: "Sink",
        report: "Callable[[str, dict[str, Any]], None]",
        *,
        gate: "Gate | None" = None,
        fills_rests: bool = False,
        samples_to_decision: "Callable[[], int] | None" = None,
    ) -> None:
        self._config = config
        self._rate_hz = rate_hz
        self._width = width
        self._sink = sink
        self._report = report
        self._gate = gate
        self._fills_rests = fills_rests
        self._samples_to_decision = samples_to_decision
        try:
            corrected = corrections(config["calibration"])
        except (AttributeError, IndexError, TypeError, ValueError):
            message = "the calibration is damaged, and is not used. Run wearkit calibrate."
            report("warning", {"message": message})
            corrected = corrections({})
        self._converter = Converter(width, config["axes"], corrected)
        size = 2 * _BUFFER_BYTES if samples_to_decision else _BUFFER_BYTES
        self._fifo = memoryview(bytearray(size))
        self._frames = array("h", bytes(size // 3 * width if gate else size))
        self._stillness: Stillness | None = None
        if config["rest_after_s"]:
            from . import stillness

            self._stillness = stillness.Stillness(config["rest_after_s"], rate_hz, width)
        self._chip: Chip | None = None
        self._resampler: Resampler | None = None
        self._steps_us = array("i")
        self._then = time.ticks_ms()
        self._lost_ms = 0
        self._is_resting = self._is_gyro_on = self._was_empty = False
        self._gap_cause = ""
        self.samples = self.silent_ms = 0
        self.schedule = Schedule(_REST_POLL_MS, _RETRY_MS, 0)  # until a chip is found

    def poll(self) -> "Ticks":
        """Hands on the samples that have come. Returns the `ticks_ms` at which to poll again.

        The model and its listener run inside `_push`, and need most of a Pico's stack. So `_read` returns
        before `_push` is called.
        """
        now = time.ticks_ms()
        try:
            if self._chip is None:
                wait_ms = self._connect()
            elif self._is_resting:
                wait_ms = self._watch_for_motion(self._chip)
            else:
                self._push(self._read(self._chip, now))
                if self._gate is not None and self._gate.wants_gyro() != self._is_gyro_on:
                    self._push(self._switch_gyro(self._chip))
                wait_ms = self._next_wait(self._chip)
        except (OSError, SensorError) as error:
            wait_ms = self._fail(error)
        return time.ticks_add(now, wait_ms)

    def age_ms(self) -> int:
        """Of the last sample that the sink has."""
        return self._lost_ms + time.ticks_diff(time.ticks_ms(), self._then)

    def stop(self) -> None:
        try:
            if self._chip:
                self._chip.stop()
        except OSError:
            pass

    def _read(self, chip: "Chip", now: "Ticks") -> int:
        """Empties the FIFO into `_frames`, and returns how many there are."""
        count = chip.drain()
        if count <= 0:
            self._miss(chip, count)
            self._was_empty = True
            return 0
        self._converter.convert(self._fifo, self._frames, count)
        if self._stillness is not None:
            self._stillness.update(self._frames, time.ticks_diff(now, self._then))
        self._then = now
        self._lost_ms = self.silent_ms = 0
        self._was_empty = False
        return count

    def _push(self, count: int) -> None:
        if not count:
            return
        self.samples += count
        if self._resampler is None:
            self._sink.push(self._frames, count)
        else:
            self._resampler.feed(self._sink, self._frames, self._steps_us, count)

    def _switch_gyro(self, chip: "Chip") -> int:
        """Turns the gyroscope on or off. Returns how many frames from before that are now in `_frames`."""
        self._is_gyro_on = not self._is_gyro_on
        count = chip.switch_gyro(self._is_gyro_on)
        if count < 0:
            self._miss(chip, count)
            count = 0
        self._converter.convert(self._fifo, self._frames, count)
        self._converter.use_layout(chip)
        return count

    def _next_wait(self, chip: "Chip") -> int:
        """In ms. If the wearer has been still for long enough, the chip rests from now on."""
        if self._stillness is not None and self._stillness.is_time_to_rest():
            chip.rest()
            self._is_resting = True
            self._gap_cause = "the wearer was still"
            return _REST_POLL_MS
        if self._samples_to_decision is None or self._was_empty:
            return self.schedule.usual_ms
        return self.schedule.wait_ms(self._samples_to_decision())

    def _connect(self) -> int:
        chip = find(self._config, self._rate_hz, self._width == 6, self._fifo)
        chip.reset()
        self._start(chip)
        self._match_rates(chip)
        self._report("sensor", {"name": chip.name, "period_ms": (chip.period_us + 500) // 1000})
        self._end_gap()
        return self.schedule.usual_ms

    def _start(self, chip: "Chip") -> None:
        self._is_gyro_on = self._gate.wants_gyro() if self._gate else self._width == 6
        chip.start(self._is_gyro_on)
        self._chip = chip
        self._converter.use_layout(chip)
        self._is_resting, self._was_empty = False, True
        if self._stillness:
            self._stillness.still_ms = 0

    def _match_rates(self, chip: "Chip") -> None:
        sample_us = chip.period_us
        self._resampler = None
        if abs(chip.period_us * self._rate_hz - 1000000) > 25000:
            from ...edge.frontend.resample import Resampler

            self._resampler = Resampler(self._width, self._rate_hz, chip.period_us, unchanged)
            self._steps_us = array("i", [chip.period_us] * (len(self._fifo) // 6))
            sample_us = 1000000 // self._rate_hz
        room_ms = chip.most_frames * chip.period_us // 1000
        self.schedule = Schedule(self._config["turn_ms"], room_ms, sample_us)

    def _watch_for_motion(self, chip: "Chip") -> int:
        self._pass_time()
        if not chip.has_moved():
            self._fill_rest()
            return _REST_POLL_MS
        self._start(chip)
        if self._fills_rests:
            self._fill_rest()
        else:
            self._end_gap()
        return self.schedule.usual_ms

    def _fill_rest(self) -> None:
        if self._fills_rests and self._stillness:
            self._pass_time()
            elapsed_ms = self._lost_ms
            self._lost_ms = self.silent_ms = 0
            self._stillness.push_posture(self._sink, self._frames, elapsed_ms)

    def _pass_time(self) -> None:
        """Counts the time since the last read, or the last call, as time without samples."""
        then, self._then = self._then, time.ticks_ms()
        elapsed_ms = time.ticks_diff(self._then, then)
        self._lost_ms += elapsed_ms
        self.silent_ms += elapsed_ms

    def _miss(self, chip: "Chip", count: int) -> None:
        """The chip gave no frames. If it lost some, that is a gap."""
        self._pass_time()
        if count < 0:
            self.silent_ms = 0
            chip.flush()
            self._gap_cause = "the FIFO overflowed"
            self._end_gap()
        elif self._was_empty and self._lost_ms > _SILENT_MS:
            raise SensorError("the sensor gives no samples. Check its wires.")

    def _end_gap(self) -> None:
        self._pass_time()
        lost_ms = self._lost_ms
        self._lost_ms = 0
        if self.samples:
            if self._resampler:
                self._resampler.restart(0)
            # In parts that are small integers, or all the runtime's positions would become long ones.
            self._sink.pause(1000 * (lost_ms % _PAUSE_MS) + 1000000 // self._rate_hz)
            for _ in range(lost_ms // _PAUSE_MS):
                self._sink.pause(1000 * _PAUSE_MS)
            self._report("gap", {"ms": lost_ms, "cause": self._gap_cause})

    def _fail(self, error: Exception) -> int:
        """The first new try comes at once, and later ones each second."""
        self._pass_time()
        was_running, self._chip = self._chip, None
        self._gap_cause = str(error)
        if isinstance(error, OSError):
            self._gap_cause = "the I2C bus failed (%s). Check the sensor's wires." % error
        self._report("sensor_error", {"message": self._gap_cause})
        return 0 if was_running else _RETRY_MS
