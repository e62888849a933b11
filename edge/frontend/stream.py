"""Keeps time by counting samples, passes a task the samples that it needs, and calls it when it is due."""

import sys

from ..errors import InputError
from ..viper import const, micropython

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from ..viper import Compiler, Kernel, ptr16, ptr32
    from .resample import Resampler

    class Intake(Protocol):
        """What takes a task's samples: its `Signals`, or a guide or monitor that stands in front of them."""

        width: int

        def take(self, samples: ptr16, index: int, count: int) -> int: ...

    class Task(Protocol):
        @property
        def signals(self) -> Intake: ...

        first: int  # samples before this position are not needed
        due: int  # `step` runs when this position is reached; only `step` and `restart` may move these two

        def restart(self, position: int) -> None: ...
        def step(self) -> None: ...


_PERIOD = const(1000000)
# Words of `Signals.span`.
_WANTED = const(1)
_ROOM = const(2)


def gap_us(rate_hz: int) -> int:
    """Samples further apart than this have a gap between them."""
    return max(300000, 3 * _PERIOD // rate_hz)


def _take_none(ring: int, samples: "ptr16", span: int, index: int, count: int, cells: int) -> int:
    return 0


def _pusher(stream: "Any", task: "Any", span: "Any", inlet: "Any") -> "Callable[[ptr16, int], None]":
    """The work of `Stream.push`. What never changes is in default arguments, which a board reads fastest."""

    @micropython.native
    def push(
        samples: "ptr16",
        count: int,
        copy: "Kernel" = inlet[0],
        ring: int = inlet[1],
        plan: int = inlet[2],
        length: "Callable[[ptr16], int]" = len,
        stream: "Any" = stream,
        rest: "Any" = (task, inlet[3], inlet[4], task.step, span),
    ) -> None:
        # Most pushes end here: the kernel takes the frames, and the task is not yet due.
        index = copy(ring, samples, plan, 0, count, length(samples))
        if index < 0:
            stream.position += count
            return
        task, take, derive, step, span = rest
        position = stream.position + index
        if not index and count * stream._width > length(samples):
            raise stream._too_short(count)
        while True:
            if derive and not span[_ROOM]:
                derive()
            stream.position = position
            due = task.due
            if position >= due:
                if position > due:  # a listener raised an error while a gap was being marked
                    task.restart(position)
                else:
                    step()
                    if position >= stream._look_at:
                        stream._look_at = position + 4 * stream._rate_hz
                        if stream._look:
                            stream._look(samples, index - 1, position)
                due = task.due
            early = task.first - position
            if index >= count:
                break
            size = count - index
            if early > 0:
                if size > early:
                    size = early
            else:
                if size > due - position:
                    size = due - position
                if take:
                    size = take(samples, index, size)
                else:
                    span[_WANTED] = size
                    size = copy(ring, samples, plan, index, size, length(samples))
            index += size
            position += size
        span[_WANTED] = 0 if early > 0 else due - stream.position  # a listener may have paused the stream

    return push


class Stream:
    """A frame is one signed 16-bit count for each input channel, in the model's order."""

    def __init__(self, task: "Task", rate_hz: int, compiler: "Compiler") -> None:
        self._task = task
        self._width = task.signals.width
        # A task that has to see every block offers no inlet.
        inlet = getattr(task.signals, "inlet", None)
        self._span: Any = task.signals.span if inlet else [0, 0]
        self._push = _pusher(self, task, self._span, inlet or (_take_none, 0, 0, task.signals.take, None))
        if sys.implementation.name == "micropython":
            # A board takes 10 µs to find a method in a class, and 2 µs to find it here.
            is_own = type(self).push is Stream.push
            self.push = self._push if is_own else self.push  # type: ignore[assignment, method-assign]
            self.push_timed = self.push_timed  # type: ignore[method-assign]
        self._rate_hz = rate_hz
        self._compiler = compiler
        self._resampler: Resampler | None = None
        self._feed: Callable[[Stream, ptr16, ptr32, int], None] | None = None
        self.position = 0
        self._look: Callable[[ptr16, int, int], None] | None = None  # as `Wearing.look`
        self._paused_at = self._look_at = 0
        self._remainder = 0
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
        self._push(samples, count)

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
        (self._feed or self._start_resampling())(self, samples, steps_us, count)

    def _start_resampling(self) -> "Callable[[Stream, ptr16, ptr32, int], None]":
        from .resample import Resampler

        self._resampler = Resampler(self._width, self._rate_hz, gap_us(self._rate_hz), self._compiler)
        self._feed = self._resampler.feed
        return self._feed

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
        self._paused_at = self._look_at = self.position
        self._span[_WANTED] = 0
        self._task.restart(self.position)

    def _too_short(self, count: int) -> InputError:
        return InputError("the arrays are too short for %d frames of %d channels" % (count, self._width))
