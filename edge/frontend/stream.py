"""Keeps time by counting samples, passes a task the samples that it needs, and calls it when it is due."""

from ..errors import InputError
from ..viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..viper import Compiler, ptr16, ptr32
    from .resample import Resampler

    class Intake(Protocol):
        """What takes a task's samples: its `Signals`, or a guide or monitor that stands in front of them."""

        width: int

        def take(self, samples: ptr16, index: int, count: int) -> int: ...

    class WearingCheck(Protocol):
        """`wearing.Wearing`."""

        def look(self, samples: ptr16, frame: int, position: int) -> None: ...

    class Task(Protocol):
        """One of the classes that `tasks.task_class` names, or a guide or monitor that wraps it."""

        @property
        def signals(self) -> Intake: ...

        first: int  # samples before this position are not needed
        due: int  # `step` runs when this position is reached; only `step` and `restart` may move these two

        def restart(self, position: int) -> None: ...
        def step(self) -> None: ...


_PERIOD = const(1000000)
_CHECK_EVERY_S = const(4)  # how often the way of wearing is checked


def gap_us(rate_hz: int) -> int:
    """Samples further apart than this have a gap between them."""
    return max(300000, 3 * _PERIOD // rate_hz)


class Stream:
    """A frame is one signed 16-bit count for each input channel, in the model's order."""

    def __init__(self, task: "Task", rate_hz: int, compiler: "Compiler") -> None:
        self._task = task
        self._width = task.signals.width
        self._rate_hz = rate_hz
        self._compiler = compiler
        self._resampler: Resampler | None = None
        self._wearing: WearingCheck | None = None
        self.position = 0  # the number of the next sample
        self._paused_at = self._check_at = self._remainder = 0
        task.restart(0)

    def push(self, samples: "ptr16", count: int) -> None:
        """Take frames that were sampled at the model's rate. Events go to `on_event`.

        Parameters
        ----------
        samples
            An array('h') of frames. A frame is one signed 16-bit count for each of the model's `inputs`.
        count
            How many frames to take, from the start of `samples`.

        Raises
        ------
        InputError
            If `samples` holds fewer than `count` frames.

        Examples
        --------
        >>> runtime.push(array("h", [0] * 10 * len(model.inputs)), 10)
        """
        if count * self._width > len(samples):
            raise self._too_short(count)
        task, index = self._task, 0
        while index < count:
            size = task.due - self.position
            if size < 0:  # a listener raised an error while a gap was being marked
                task.restart(self.position)
                continue
            if size > count - index:
                size = count - index
            if self.position < task.first:
                size = min(size, task.first - self.position)
            else:
                size = task.signals.take(samples, index, size)
            index += size
            self.position += size
            if self.position == task.due:
                task.step()
                if self.position >= self._check_at:
                    self._check_wearing(samples, index - 1)

    def _check_wearing(self, samples: "ptr16", index: int) -> None:
        self._check_at = self.position + _CHECK_EVERY_S * self._rate_hz
        if self._wearing:
            self._wearing.look(samples, index, self.position)

    def push_timed(self, samples: "ptr16", steps_us: "ptr32", count: int) -> None:
        """Take frames at any rate, and resample them. Events go to `on_event`.

        The first call allocates the resampler. Change between this and `push` only at a pause.

        Parameters
        ----------
        samples
            An array('h') of frames. A frame is one signed 16-bit count for each of the model's `inputs`.
        steps_us
            An array('i') with each frame's time since the one before, in microseconds. A long or negative
            step is a gap. The first frame's step is ignored, at the start and after `pause`.
        count
            How many frames to take, from the start of both arrays.

        Raises
        ------
        InputError
            If either array is too short for `count` frames.

        Examples
        --------
        >>> runtime.push_timed(array("h", [0] * len(model.inputs)), array("i", [9800]), 1)
        """
        if count * self._width > len(samples) or count > len(steps_us):
            raise self._too_short(count)
        if self._resampler is None:
            from .resample import Resampler

            self._resampler = Resampler(self._width, self._rate_hz, gap_us(self._rate_hz), self._compiler)
        self._resampler.feed(self, samples, steps_us, count)

    def pause(self, step_us: int) -> None:
        """Mark a gap in the samples. No window spans it.

        Parameters
        ----------
        step_us
            The time from the last frame to the next, in microseconds. A negative time counts as 0.

        Examples
        --------
        >>> runtime.pause(2000000)
        """
        step_us = max(step_us, 0)
        # How long after the next point of the grid the last frame came.
        phase = -_PERIOD if self.position > self._paused_at else 0
        if self._resampler is not None:
            phase = self._resampler.restart(phase)
        # The stream resumes on the nearest point of its grid; the remainder keeps the clock from drifting.
        phase += self._remainder + step_us % _PERIOD * self._rate_hz
        periods = (phase + _PERIOD // 2) // _PERIOD
        self._remainder = phase - periods * _PERIOD
        self.position += max(periods + step_us // _PERIOD * self._rate_hz, 0)
        self._paused_at = self._check_at = self.position
        self._task.restart(self.position)

    def _too_short(self, count: int) -> InputError:
        return InputError("the arrays are too short for %d frames of %d channels" % (count, self._width))
