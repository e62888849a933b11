"""Measures the features of training windows with the runtime's own kernels."""

from array import array

import numpy as np
from numpy.typing import NDArray

from ...edge.description import Description
from ...edge.features import BIAS, parse
from ...edge.frontend.stream import Stream
from ...edge.tasks.activity.windows import Windows
from ...edge.viper import unchanged
from .jit import compile_kernel

_MOST_INPUTS = 96
_LEAST_TURNS = 400  # fewer would not pay for planning another lane


class _Collector(Windows):
    def __init__(self, spec: Description, clip_samples: int) -> None:
        super().__init__(spec, (clip_samples, clip_samples), compile_kernel)
        self.rows = array("i")

    def step(self) -> None:
        self.features.measure(self.since)
        self.rows += self.features.values
        self.schedule(self.hops[0])


def lead_samples(spec: Description) -> int:
    """How many samples before a window the filters need."""
    return Windows(spec, (spec["window"], spec["window"]), unchanged).signals.lead


def measure(spec: Description, clips: NDArray[np.int16]) -> NDArray[np.int32]:
    """A row of `spec["features"]`, in their fixed-point scales, for the window that ends each clip.

    A call of a kernel costs more than a window's work. So clips go side by side, as if from several units.
    """
    count, samples, width = clips.shape
    lanes = max(1, min(_MOST_INPUTS // width, count // _LEAST_TURNS))
    turns = -(-count // lanes)
    frames = array("h", [0]) * (turns * samples * lanes * width)
    frame = np.dtype((np.void, 2 * width))
    side_by_side = np.frombuffer(frames, frame).reshape(turns, samples, lanes)
    for lane in range(lanes):
        own = np.ascontiguousarray(clips[lane * turns : (lane + 1) * turns])
        side_by_side[: len(own), :, lane] = own.view(frame)[:, :, 0]

    collector = _Collector(_widened(spec, lanes), samples)
    stream = Stream(collector, spec["rate_hz"], compile_kernel)
    collector.due = samples
    stream.push(frames, turns * samples)
    values = np.frombuffer(collector.rows, np.int32).reshape(turns, len(collector.features.values))
    rows = values[:, collector.features.slots].reshape(turns, lanes, len(spec["features"])).swapaxes(0, 1)
    return rows.reshape(turns * lanes, len(spec["features"]))[:count] - np.int32(BIAS)


def _widened(spec: Description, lanes: int) -> Description:
    units, parsed = [f"{lane}_" for lane in range(lanes)], [parse(name) for name in spec["features"]]
    return {
        **spec,
        "inputs": [unit + name for unit in units for name in spec["inputs"]],
        "features": [
            f"{kind}({','.join(unit + each for each in own)})" for unit in units for kind, own in parsed
        ],
    }
