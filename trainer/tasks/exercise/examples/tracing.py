"""Runs the runtime's counter over each labelled set, with no classifier to hold it back.

That shows where in a labelled span the exercise really is, since a span may hold long pauses. Beside a true
count, it also shows how many of the signal's periods make one repetition of that exercise.
"""

import itertools
from array import array
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....edge.description import Description
from .....edge.frontend.stream import Stream
from .....edge.tasks.exercise.sets import Sets
from .....edge.tasks.exercise.windows import MARGIN
from ....host.jit import compile_kernel

# With a wide margin, the counter takes left and right, or any two halves that are alike, as two periods.
MARGINS = (MARGIN, 128, 8)
_PERIODS = (1, 2, 3)
# Another way of counting has to miss the true counts by this much less, as a share of them, to be chosen.
_LEAD = 0.04
_LEAD_OF_ONE_SET = 0.2


class Trace(NamedTuple):
    """One set's periods as (first, end) samples, and their number with each of MARGINS."""

    periods: list[tuple[int, int]]
    found: list[int]


class _Tracer(Sets):
    def __init__(self, spec: Description, margin: int) -> None:
        own: Description = {"labels": ["", ""], "background": 1, "periods": [1, 1], "margins": [margin] * 2}
        super().__init__(spec | own | {"features": ["period()"], "bar": 0, "evidence": 0}, [], compile_kernel)
        self._sure = array("H", [4096, 0])
        self.periods: list[tuple[int, int]] = []

    def scores(self) -> "array[int]":
        return self._sure

    def on_repetition(self, first: int, end: int, start_tick: int, end_tick: int) -> None:
        self.periods.append((self.position_of(start_tick), self.position_of(end_tick)))

    def on_set(self, start_tick: int, end_tick: int) -> None:
        """Only the periods matter."""


def trace(frames: NDArray[np.int16], spec: Description, is_counted: bool) -> Trace:
    found = []
    for margin in MARGINS if is_counted else MARGINS[:1]:
        tracer = _Tracer(spec, margin)
        stream = Stream(tracer, spec["rate_hz"], compile_kernel)
        stream.push(array("h", frames.tobytes()), len(frames))
        stream.pause(0)
        found.append(tracer.periods)
    return Trace(found[0], list(map(len, found)))


def way_of_counting(counted: Sequence[tuple[Sequence[int], int]]) -> tuple[int, int]:
    """The margin, and the periods in a repetition, that best fit pairs of `Trace.found` and count."""
    usable = [(found, true) for found, true in counted if true and min(found)]
    ways = list(itertools.product(range(len(MARGINS)), _PERIODS))
    if not usable:
        return MARGINS[0], 1
    misses = np.array(
        [
            np.mean([min(abs(found[margin] // periods - true) / true, 0.5) for found, true in usable])
            for margin, periods in ways
        ]
    )
    misses[1:] += _LEAD + _LEAD_OF_ONE_SET / len(usable)
    margin, periods = ways[int(misses.argmin())]
    return MARGINS[margin], periods
