"""Cuts one repetition from each labelled span, and encodes it as the runtime does."""

import itertools
from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.frontend.bins import ORIGIN, Bins
from ....edge.frontend.stream import Stream
from ....edge.tasks.repetition import extent
from ....edge.tasks.repetition.encoding import ZERO, encode
from ...host.feed import resampled
from ...host.jit import compile_kernel
from ...recordings import Recording
from ...validation import truth
from ..periods import repeating_period

Frames = NDArray[np.int16]

# A span is a set if it repeats at least this often and this clearly.
_LEAST_REPEATS = 2.7
_LEAST_CLARITY = 0.45


@dataclass(frozen=True)
class Demonstration:
    """One repetition. `of` is how many its span held."""

    label: str
    frames: Frames
    of: int = 1


@dataclass(frozen=True)
class Shape:
    """`points` are [bins, inputs] about 0. The rest is what `edge.tasks.repetition.extent` measures."""

    points: NDArray[np.int64]
    furthest: int
    opening: int
    reach: int
    moving_bins: int


class _Encoder(Bins):
    def __init__(self, spec: Description, reach: int) -> None:
        super().__init__(spec, spec["inputs"], reach, 1, compile_kernel)
        self.layout = len(spec["inputs"]), int(spec["inputs"][-1][:-2].endswith("gyr"))
        self.points = array("H")

    def step(self) -> None:
        self.advance()
        point = array("H", bytes(2 * self.layout[0]))
        compile_kernel(encode)(point, self.history, self.mask, self.count - 1, *self.layout)
        self.points += point


def shape_of(frames: Frames, spec: Description) -> Shape:
    encoder = _Encoder(spec, 256)
    Stream(encoder, spec["rate_hz"], compile_kernel).push(array("h", frames.tobytes()), len(frames))
    found, last = extent.new_state(encoder.mask, *encoder.layout), min(encoder.count, ORIGIN + 256)
    compile_kernel(extent.measure)(found, encoder.history, ORIGIN, last, extent.FULL)
    return Shape(
        np.array(encoder.points, np.int64).reshape(-1, frames.shape[1]) - ZERO,
        furthest=found[extent.FURTHEST],
        opening=found[extent.OPENING],
        reach=found[extent.REACH],
        moving_bins=found[extent.MOVING_BINS],
    )


def demonstrations(
    recordings: Sequence[Recording], labels: Sequence[str], spec: Description
) -> list[Demonstration]:
    found, rate_hz = [], spec["rate_hz"]
    for recording in recordings:
        spans = truth.spans(recording, labels)
        runs = resampled(recording, spec["inputs"], rate_hz) if spans else []
        for span in spans:
            first, end = round(span.start_s * rate_hz), round(span.end_s * rate_hz)
            frames = max((own[max(0, first - start) : max(0, end - start)] for start, own in runs), key=len)
            found.append(_typical(span.label if "/" in span.label else f"{span.label}/correct", frames, spec))
    return found


def _typical(label: str, frames: Frames, spec: Description) -> Demonstration:
    """Of a set, the repetition that is most like the others.

    It begins in the posture that the set began in.
    """
    size = spec["bin"]
    points = shape_of(frames, spec).points.astype(np.float64)
    period, clarity = repeating_period(points, 0.7 * spec["rate_hz"] / size, len(points) / _LEAST_REPEATS)
    if clarity < _LEAST_CLARITY:
        return Demonstration(label, frames)
    length = round(period)
    turning = np.array([name[:-2].endswith("gyr") for name in spec["inputs"]])
    # At rest, and as it was before the first.
    away = ((points - points[0] * ~turning) ** 2).sum(axis=1)
    starts = [int(away[:length].argmin())]
    while (nearest := starts[-1] + round(0.7 * period)) + length // 2 < len(points):
        starts.append(nearest + int(away[nearest : starts[-1] + round(1.3 * period) + 1].argmin()))
    pieces = list(itertools.pairwise(starts))
    if not pieces:
        return Demonstration(label, frames)
    even = np.array(
        [points[np.linspace(first, end - 1, length).round().astype(int)].ravel() for first, end in pieces]
    )
    unusual = ((even - np.median(even, axis=0)) ** 2).sum(axis=1) * (
        1 + 3 * np.abs(np.diff(starts) / period - 1)
    )
    first, end = pieces[int(unusual.argmin())]
    return Demonstration(label, frames[first * size : end * size], round(len(points) / period))


def imagined(correct: Demonstration, inputs: Sequence[str]) -> list[Demonstration]:
    """The same repetition in half the time, and at 0.55 of the size."""
    frames, exercise = correct.frames.astype(np.float64), correct.label.rpartition("/")[0]
    turning = np.array([name[:-2].endswith("gyr") for name in inputs])
    rest = np.linspace(frames[0], frames[-1], len(frames)) * ~turning
    versions = {"fast": frames[::2] * np.where(turning, 2, 1), "low": rest + 0.55 * (frames - rest)}
    return [
        Demonstration(f"{exercise}/{name}", own.round().clip(-32768, 32767).astype(np.int16))
        for name, own in versions.items()
    ]
