"""Keeps sampling through sensor faults, with no more of the sensor on than is needed.

Lost samples become a gap, and are never filled in.
"""

import time
from array import array

from micropython import const

from ...edge.viper import unchanged
from .chip import SensorError
from .frames import unpack, unpack_plan
from .pace import brief_ms, longest_ms, until

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterator
    from typing import Any


_BUFFER_BYTES = const(504)  # all that an MPU-9250 holds
_LOOK_MS = const(250)
_RETRY_MS = const(1000)
_SILENT_MS = const(1000)
_PAUSE_MS = const(1000000)
_STILL_COUNTS = const(200)  # 0.05 g


class Sampler:
    """`say` takes a status and its details. With a `gate`, the gyroscope is on only while that wants it.

    A rest is a gap. But with `holds`, the sink gets the still posture until the chip feels motion.
    With a `task`, whose events come only when it is `due`, the FIFO is left until then if it has the room.
    `silent_ms` is the time without word of the chip, and `brief_ms` a wait with ample room in the FIFO.
    Times are sums of `ticks_diff`, so the wrap of the clock is harmless.
    """

    def __init__(
        self,
        config: "dict[str, Any]",
        rate_hz: int,
        width: int,
        sink: "Any",
        say: "Callable[[str, dict[str, Any]], None]",
        gate: "Any" = None,
        holds: bool = False,
        task: "Any" = None,
    ) -> None:
        from ..settings import corrections

        self._config = config
        self._rate_hz = rate_hz
        self._width = width
        self._sink = sink
        self._gate = gate
        self._say = say
        self._holds = holds
        self._task = task
        try:
            self._corrections = corrections(config["calibration"])
        except (AttributeError, IndexError, TypeError, ValueError):
            say("warning", {"message": "the calibration is damaged, and is not used. Run wearkit calibrate."})
            self._corrections = corrections({})
        size = 2 * _BUFFER_BYTES if task else _BUFFER_BYTES
        self._fifo: Any = memoryview(bytearray(size))
        self._frames = array("h", bytes(size // 3 * width if self._gate else size))
        self._sensor: Any = None
        self._resampler: Any = None
        self._steps_us: Any = None
        self._then: Any = time.ticks_ms()
        self._lost_ms = self._still_ms = self._owed = 0
        self._anchor = [0, 0, 0]
        self._is_resting = self._is_spinning = False
        self._cause = ""
        self.samples = self.silent_ms = 0
        self.brief_ms = _LOOK_MS

    def turns(self) -> "Iterator[Any]":
        """Each step hands on what has come, and gives the `ticks_ms` at which to take the next.

        A generator keeps its local names, which MicroPython reads several times as fast as attributes.
        """
        sink, gate, task, may_rest = self._sink, self._gate, self._task, self._config["rest_after_s"]
        fifo, frames, width, push = self._fifo, self._frames, self._width, sink.push
        ticks_ms, ticks_add, convert, wait_for = time.ticks_ms, time.ticks_add, unpack, until
        while True:
            try:
                now = ticks_ms()
                self._start()
                drain, plan, resampler, steps_us = (
                    self._sensor.drain,
                    self._plan,
                    self._resampler,
                    self._steps_us,
                )
                sample_us, turn_ms, most_ms = self._pace
                wait_ms, was_empty = turn_ms, True
                while True:
                    yield ticks_add(now, wait_ms)
                    now, count, wait_ms = ticks_ms(), drain(), turn_ms
                    if count <= 0:
                        self._miss(count, was_empty)
                        was_empty = True
                        continue
                    convert(frames, fifo, plan, width, count)
                    is_still = may_rest and self._is_still(now)
                    self._then = now
                    self.samples += count
                    if was_empty:
                        self._lost_ms = self.silent_ms = 0
                        was_empty = False
                    if resampler is None:
                        push(frames, count)
                    else:
                        resampler.feed(sink, frames, steps_us, count)
                    if is_still:
                        break
                    if task is not None:
                        wait_ms = wait_for(task.due - sink.position, sample_us, turn_ms, most_ms)
                    elif gate is not None and bool(gate.wants_gyro()) != self._is_spinning:
                        self._switch_gyro()
                        plan = self._plan
                self._rest()
                while True:
                    if self._holds:
                        self._hold()
                    yield ticks_add(now, _LOOK_MS)
                    now = ticks_ms()
                    self._pass_time()
                    if self._sensor.stirred():
                        break
            except (OSError, SensorError) as error:
                wait_ms = self._fail(error)
                yield ticks_add(now, wait_ms)

    def age_ms(self) -> int:
        """Of the last sample that the sink has."""
        return self._lost_ms + time.ticks_diff(time.ticks_ms(), self._then)

    def stop(self) -> None:
        try:
            if self._sensor:
                self._sensor.stop()
        except OSError:
            pass

    def _pass_time(self) -> None:
        then, self._then = self._then, time.ticks_ms()
        elapsed_ms = time.ticks_diff(self._then, then)
        self._lost_ms += elapsed_ms
        self.silent_ms += elapsed_ms

    def _wants_gyro(self) -> bool:
        return bool(self._gate.wants_gyro()) if self._gate else self._width == 6

    def _start(self) -> None:
        sensor = self._sensor
        if not self._is_resting:
            sensor = self._find()
            sensor.reset()
        self._is_spinning = self._wants_gyro()
        sensor.start(self._is_spinning)
        self._sensor = sensor
        self._plan_frames()
        if not self._is_resting:
            self._match_rates(sensor.period_us)
            self._say("sensor", {"name": sensor.name, "period_ms": (sensor.period_us + 500) // 1000})
        was_resting, self._is_resting, self._still_ms = self._is_resting, False, 0
        if was_resting and self._holds:
            self._hold()
        else:
            self._resume()

    def _find(self) -> "Any":
        from .probe import find

        return find(self._config, self._rate_hz, self._width == 6, self._fifo)

    def _match_rates(self, period_us: int) -> None:
        room_ms, sample_us = self._sensor.most_frames * period_us // 1000, period_us
        self._resampler = None
        if abs(period_us * self._rate_hz - 1000000) > 25000:
            from ...edge.frontend.resample import Resampler

            self._resampler = Resampler(self._width, self._rate_hz, period_us, unchanged)
            self._steps_us = array("i", [period_us] * (len(self._fifo) // 6))
            sample_us = 1000000 // self._rate_hz
        turn_ms, most_ms = self._config["turn_ms"], longest_ms(room_ms)
        self._pace = sample_us, min(turn_ms, most_ms), most_ms
        self.brief_ms = min(turn_ms, brief_ms(room_ms))

    def _plan_frames(self) -> None:
        self._plan = unpack_plan(self._sensor, self._width, self._config["axes"], self._corrections)

    def _switch_gyro(self) -> None:
        """That can bring the last frames from before the change."""
        self._is_spinning = not self._is_spinning
        count, plan = self._sensor.spin(self._is_spinning), self._plan
        self._plan_frames()
        if count < 0:
            self._miss(count, False)
        elif count:
            unpack(self._frames, self._fifo, plan, self._width, count)
            self.samples += count
            if self._resampler:
                self._resampler.feed(self._sink, self._frames, self._steps_us, count)
            else:
                self._sink.push(self._frames, count)

    def _miss(self, count: int, was_empty: bool) -> None:
        """A driver gave no frames. If it lost some, that is a gap."""
        self._pass_time()
        if count < 0:
            self.silent_ms = 0
            self._sensor.flush()
            self._cause = "the FIFO overflowed"
            self._resume()
        elif was_empty and self._lost_ms > _SILENT_MS:
            raise SensorError("the sensor gives no samples. Check its wires.")

    def _resume(self) -> None:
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
            self._say("gap", {"ms": lost_ms, "cause": self._cause})

    def _fail(self, error: Exception) -> int:
        """The first try comes at once, and later ones each second."""
        self._pass_time()
        was_running, self._sensor = self._sensor, None
        self._is_resting = False
        self._cause = str(error)
        if isinstance(error, OSError):
            self._cause = "the I2C bus failed (%s). Check the sensor's wires." % error
        self._say("sensor_error", {"message": self._cause})
        return 0 if was_running else _RETRY_MS

    def _is_still(self, now: "Any") -> bool:
        """For long enough to rest."""
        frames, anchor = self._frames, self._anchor
        self._still_ms += time.ticks_diff(now, self._then)
        for axis in range(3):
            if not -_STILL_COUNTS <= frames[axis] - anchor[axis] <= _STILL_COUNTS:
                anchor[axis] = frames[axis]
                self._still_ms = 0
        return bool(self._still_ms > 1000 * self._config["rest_after_s"])

    def _rest(self) -> None:
        self._sensor.rest()
        self._is_resting = True
        self._cause = "the wearer was still"

    def _hold(self) -> None:
        frames, width = self._frames, self._width
        self._pass_time()
        self._owed += self._lost_ms * self._rate_hz
        self._lost_ms = self.silent_ms = 0
        while self._owed >= 1000:
            count = min(self._owed // 1000, len(frames) // width)
            for at in range(count * width):
                frames[at] = self._anchor[at % width] if at % width < 3 else 0
            self._owed -= 1000 * count
            self._sink.push(frames, count)
