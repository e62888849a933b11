"""Cuts candidate movements from a recording and from varied copies of it, and labels each."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from ....edge.description import Description
from ....edge.features import BIAS
from ....edge.frontend.stream import Stream
from ....edge.tasks.movement import END, NEXT, START
from ....edge.tasks.movement.cuts import Cuts
from ...host.feed import UNITS, resampled
from ...host.jit import compile_kernel
from ...recordings import Recording
from ...recordings.recording import STANDARD_GRAVITY
from ...validation import truth
from ..pipeline.augmentation import Copy, Floats, drift
from ..pipeline.table import ExampleTable

_BLOCK_SAMPLES = 1000
# A cut stands for a movement if it is decided after this share of it, and no later than this after its end.
_DONE_SHARE = 0.7
_LATE_S = 2.0
# At full strength: the change of tempo for all of a copy and within it, and of the sensor's tilt.
_TEMPO, _WARP, _WARP_S = 0.2, 0.3, 1.6
_TILT_DEGREES, _WOBBLE_DEGREES, _WOBBLE_S = 13.0, 7.0, 3.0
# And that of the shaking, of the push along gravity, and of the sensor's reading at rest, in g.
_SHAKING, _PUSH, _OFFSET_G, _VIGOUR_S = 0.35, 0.3, 0.007, 8.0
_ONE_G = STANDARD_GRAVITY * UNITS["acc"]["counts_per_unit"]


@dataclass(frozen=True)
class Cut(ExampleTable):
    """Rows of cuts. `strength` is how much their copy was varied, from 0 for the recording itself to 1."""

    is_piece: NDArray[np.bool_]  # of a movement that another cut shows better
    time_s: Floats
    strength: Floats
    source: truth.Indices  # the recording's number


class _Collector(Cuts):
    def __init__(self, spec: Description) -> None:
        super().__init__(spec, max(1, _BLOCK_SAMPLES // spec["bin"]), compile_kernel)
        self.rows = array("i")
        self.places: list[list[int]] = []

    def decide(self) -> None:
        self.rows += self.features.values
        self.places.append([self.position_of(self.state[word]) for word in (START, END, NEXT)])


def cuts_of(spec: Description, frames: NDArray[np.int16]) -> tuple[NDArray[np.int32], NDArray[np.intp]]:
    """Each cut's features, and the samples at which it starts, ends and is decided."""
    collector = _Collector(spec)
    padded = np.pad(frames, ((0, _BLOCK_SAMPLES), (0, 0)), "edge")
    Stream(collector, spec["rate_hz"], compile_kernel).push(array("h", padded.tobytes()), len(padded))
    places = np.array(collector.places, np.intp).reshape(-1, 3)
    real = places[:, 2] <= len(frames)
    return np.array(collector.rows, np.int32).reshape(-1, len(spec["features"]))[real] - np.int32(
        BIAS
    ), places[real]


def cut(
    recording: Recording, spans: Sequence[truth.Span], number: int, spec: Description, copies: int, seed: int
) -> Cut:
    rate_hz, random = spec["rate_hz"], np.random.default_rng([seed, number])
    parts = []
    for start, frames in resampled(recording, spec["inputs"], rate_hz):
        for strength in np.linspace(0, 1, copies + 1) ** 0.5:
            source, copy = varied(frames, rate_hz, spec["inputs"], strength, random)
            features, places = cuts_of(spec, copy)
            times_s = (start + source[places.clip(max=len(source) - 1)]) / rate_hz
            label, is_piece = _labels(times_s, spans, spec["labels"])
            same = np.ones(len(label), np.intp)
            parts.append(Cut(features, label, is_piece, times_s[:, 2], strength * same, number * same))
    return Cut.joined(parts)


def _labels(
    times_s: Floats, spans: Sequence[truth.Span], labels: list[str]
) -> tuple[NDArray[np.intp], NDArray[np.bool_]]:
    """The early part of a movement is background, so that the model waits for the rest.

    Also which cuts are pieces: all that touch a movement, but for the one that shows the most of it.
    """
    label = np.full(len(times_s), len(labels) - 1)
    touches, is_best = np.zeros((2, len(times_s)), dtype=bool)
    start_s, end_s, decided_s = times_s.T
    for span in spans if len(times_s) else ():
        overlap_s = np.minimum(end_s, span.end_s) - np.maximum(start_s, span.start_s)
        ripe_s = span.start_s + _DONE_SHARE * (span.end_s - span.start_s)
        own = (overlap_s > 0) & (decided_s > ripe_s) & (decided_s < span.end_s + _LATE_S)
        if not own.any():
            own[overlap_s.argmax()] = overlap_s.max() > 0
        label[own] = labels.index(span.label)
        touches |= overlap_s > 0
        is_best[(overlap_s * own).argmax()] |= own.any()
    return label, touches & ~is_best


def varied(
    frames: NDArray[np.int16], rate_hz: int, inputs: list[str], strength: float, random: np.random.Generator
) -> tuple[Floats, NDArray[np.int16]]:
    """The frames at a changing tempo, vigour and tilt, and where in the original each of them lies."""
    count = len(frames)
    if not strength:
        return np.arange(count, dtype=np.float64), frames

    log_tempo = random.uniform(-_TEMPO, _TEMPO) + _WARP * drift(2 * count, _WARP_S * rate_hz, random)
    copy = Copy.warped(frames, inputs, strength * log_tempo)
    length = len(copy.source)
    wobble = np.column_stack([drift(length, _WOBBLE_S * rate_hz, random) for _ in range(3)])
    degrees = _TILT_DEGREES * random.normal(size=3) + _WOBBLE_DEGREES * wobble
    shaking, push, offset = (strength * drift(length, _VIGOUR_S * rate_hz, random)[:, None] for _ in range(3))
    for acc in copy.sensors("acc"):
        slow = uniform_filter1d(acc, max(1, rate_hz // 5), axis=0)
        size = np.sqrt(np.einsum("ij,ij->i", slow, slow))[:, None].clip(min=_ONE_G / 2)
        wanted = _ONE_G * (1 + _OFFSET_G * offset) + (size - _ONE_G) * np.exp(_PUSH * push)
        acc[:] = slow * (wanted / size) + (acc - slow) * np.exp(_SHAKING * shaking)
    copy.turn(Rotation.from_rotvec(-np.radians(strength * degrees)).as_matrix())
    return copy.source, copy.frames()
