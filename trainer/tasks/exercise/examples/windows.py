"""Measures labelled windows, from recordings and from varied copies of them."""

from array import array
from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial

import numpy as np
from numpy.typing import NDArray

from .....edge.description import Description
from .....edge.features import BIAS
from .....edge.frontend.bins import ORIGIN
from .....edge.frontend.stream import Stream
from .....edge.tasks.exercise.features import WINDOW
from .....edge.tasks.exercise.periodicity import HOP
from .....edge.tasks.exercise.windows import Windows
from ....host.feed import resampled
from ....host.jit import compile_kernel
from ....recordings import Recording
from ...pipeline.augmentation import Floats, Frames
from ...pipeline.table import ExampleTable
from ..truth import TrueSet
from . import made_up
from .patient_copies import PatientCopies
from .tracing import Trace, trace
from .variation import Variation

# Gives where in its stretch of the recording each frame comes from, and the frames.
Piece = Callable[[np.random.Generator], tuple[Floats, Frames]]

_UNSURE = -1
# The least share of a window that makes it an exercise, and the most of one that background may hold.
_EXERCISE_SHARE, _STRAY_SHARE = 0.7, 0.25
# Inside a labelled span. In a shorter pause, the counter may just have missed some periods.
_SHORTEST_PAUSE_S = 6
_AROUND_S = 4
_PATIENT_COPIES = 0.5  # for each copy of a set as it was recorded
_PIECE_S = 40
# Background that repeats can be taken for an exercise, so all of that is kept, and this share of the rest.
_PLAIN_SHARE = 0.2
_REPEATS = 4096 * 0.7


@dataclass(frozen=True)
class Examples(ExampleTable):
    """Windows. `source` is the number of the job that measured one."""

    time_s: NDArray[np.float64]
    source: NDArray[np.intp]


@dataclass(frozen=True)
class Measured:
    """`found` has each set's `Trace.found`."""

    examples: list[Examples]
    found: list[list[int]]


@dataclass(frozen=True)
class Job:
    spec: Description
    vary: Variation
    seed: int
    source: int


class _Collector(Windows):
    def __init__(self, spec: Description) -> None:
        super().__init__(spec, [], HOP, compile_kernel)
        self._rows, self._ends = array("i"), array("H")
        self._stream = Stream(self, spec["rate_hz"], compile_kernel)

    def step(self) -> None:
        self.advance()
        clock, before = self.clock, self.measured
        if self.measure():
            self._rows += self.features.values
        for number in range(before, self.measured):
            self._ends.append(clock.history[clock.ends_row + (number & clock.mask)])

    def windows(self, frames: Frames) -> tuple[NDArray[np.int32], NDArray[np.intp], NDArray[np.intp]]:
        """Each window's features, the bin after each window's last, and each bin's last frame."""
        self._rows, self._ends = array("i"), array("H")
        self._stream.pause(0)
        self._stream.push(array("h", frames.tobytes()), len(frames))
        features = np.array(self._rows, np.int32).reshape(-1, len(self.features.values)) - np.int32(BIAS)
        ticks = np.cumsum(np.diff(np.array([ORIGIN, *self._ends], np.uint16)), dtype=np.intp)
        return features, (2 + np.arange(len(features))) * HOP, ticks * self.size - 1


def of_recording(
    job: Job, recording: Recording, sets: Sequence[TrueSet], copies: int, rest: float
) -> Measured:
    """Each set gives `copies` versions, and the time between sets gives `rest`, which may be a fraction."""
    spec, random = job.spec, np.random.default_rng([job.seed, job.source])
    rate_hz, collector, parts = spec["rate_hz"], _Collector(spec), []
    found = [[0]] * len(sets)
    for start, frames in resampled(recording, spec["inputs"], rate_hz):
        marks = np.full(len(frames), spec["background"])
        pieces: list[tuple[Piece, bool]] = []
        for index, each in enumerate(sets):
            first, end = (int(np.clip(round(at * rate_hz) - start, 0, len(frames))) for at in each[:2])
            if end - first > rate_hz:
                traced = trace(frames[first:end], spec, each.repetitions is not None)
                found[index] = np.add(found[index], traced.found).tolist()
                marks[first:end] = _marks(end - first, traced.periods, spec["labels"].index(each.label), spec)
                pieces += [
                    (piece, False) for piece in _pieces_of(frames, first, end, traced, copies, rate_hz)
                ]
        for first in range(0, len(frames), _PIECE_S * rate_hz):
            times = int(rest) + (random.random() < rest % 1)
            pieces += [(partial(_cut, frames, first, first + (_PIECE_S + 2) * rate_hz), True)] * times
        for piece, is_rest in pieces:
            origins, own = piece(random)
            source, varied = job.vary(own, random)
            features, ends, lasts = collector.windows(varied)
            places = origins[source[lasts].astype(np.intp)].astype(np.intp)
            label = _labels(marks[places], (ends - WINDOW).clip(min=0), ends, spec["background"])
            is_background = label == spec["background"]
            is_wanted = (
                _is_instructive(features, spec, random) if is_rest else random.random(len(label)) < 0.5
            )
            kept = np.where(is_background, is_wanted, (label >= 0) & (not is_rest))
            time_s = (start + places[ends - 1]) / rate_hz
            parts.append(Examples(features, label, time_s, np.full(len(label), job.source))[kept])
    return Measured([Examples.joined(parts)] if parts else [], found)


def _pieces_of(frames: Frames, first: int, end: int, traced: Trace, copies: int, rate_hz: int) -> list[Piece]:
    """A set's copies: some as a patient would do it, and the others as it was recorded."""
    pieces: list[Piece] = []
    if len(traced.periods) >= 3:
        patients = PatientCopies(frames[first:end], rate_hz, traced.periods)

        def as_a_patient(random: np.random.Generator) -> tuple[Floats, Frames]:
            origins, own = patients(random)
            return first + origins, own

        pieces = [as_a_patient] * round(_PATIENT_COPIES * copies)
    # Some begin with the set, as a stream does that is started just before it.
    firsts = [first - _AROUND_S * rate_hz * (copy % 3 > 0) for copy in range(copies)]
    return pieces + [partial(_cut, frames, max(each, 0), end + 2 * rate_hz) for each in firsts]


def _cut(frames: Frames, first: int, end: int, random: np.random.Generator) -> tuple[Floats, Frames]:
    own = frames[first:end]
    return first + np.arange(len(own), dtype=float), own


def of_made_up(job: Job, count: int) -> Measured:
    spec, random, collector = job.spec, np.random.default_rng([job.seed, job.source]), _Collector(job.spec)
    pieces = (
        made_up.background(spec["rate_hz"], len(spec["inputs"]), job.vary.limb, random) for _ in range(count)
    )
    features = np.vstack([collector.windows(job.vary(frames, random)[1])[0][::2] for frames in pieces])
    same = np.zeros(len(features), np.intp)
    return Measured(
        [Examples(features, same + spec["background"], np.zeros(len(same)), same + job.source)], []
    )


def _marks(count: int, periods: Sequence[tuple[int, int]], label: int, spec: Description) -> NDArray[np.intp]:
    """A labelled span's samples: the exercise where it repeats, and background in its long pauses."""
    marks = np.full(count, _UNSURE)
    edges = [0, *(edge for period in periods for edge in period), count]
    for first, end in zip(edges[::2], edges[1::2], strict=True):
        if periods and end - first > _SHORTEST_PAUSE_S * spec["rate_hz"]:
            marks[first:end] = spec["background"]
        elif end - first < spec["rate_hz"]:
            marks[first:end] = label
    for first, end in periods:
        marks[first:end] = label
    return marks


def _labels(
    marks: NDArray[np.intp], firsts: NDArray[np.intp], ends: NDArray[np.intp], background: int
) -> NDArray[np.intp]:
    label = np.full(len(ends), _UNSURE)
    for own in np.unique(marks[marks >= 0]):
        before = np.append(0, np.cumsum(marks == own))
        least = 1 - _STRAY_SHARE if own == background else _EXERCISE_SHARE
        label[before[ends] - before[firsts] >= least * (ends - firsts)] = own
    return label


def _is_instructive(
    features: NDArray[np.int32], spec: Description, random: np.random.Generator
) -> NDArray[np.bool_]:
    repeats = features[:, spec["features"].index("mismatch()")] < _REPEATS
    return np.asarray(repeats | (random.random(len(features)) < _PLAIN_SHARE))
