"""Features of training windows, from the runtime's own kernels."""

from array import array
from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..edge.features import BIAS
from ..edge.stream import Stream
from ..edge.tasks.windows import Windows
from ..edge.viper import unchanged
from .jit import compile_kernel


class _Collector(Windows):
    def __init__(self, spec: Mapping[str, Any], clip_samples: int) -> None:
        super().__init__(dict(spec), (clip_samples, clip_samples), compile_kernel)
        self.rows = array("i")

    def decide(self, end: int, since: int) -> int:
        self.rows += self.features.values
        return self.hops[0]


def lead_samples(spec: Mapping[str, Any]) -> int:
    """How many samples before a window the filters need."""
    return Windows(dict(spec), (spec["window"], spec["window"]), unchanged).signals.lead


def measure(spec: Mapping[str, Any], clips: NDArray[np.int16]) -> NDArray[np.int32]:
    """A row of `spec["features"]`, in their fixed-point scales, for the window that ends each clip."""
    collector = _Collector(spec, clips.shape[1])
    stream = Stream(collector, spec["rate_hz"], compile_kernel)
    collector.due = clips.shape[1]
    stream.push(array("h", clips.tobytes()), clips.shape[0] * clips.shape[1])
    values = np.frombuffer(collector.rows, np.int32).reshape(len(clips), len(collector.features.values))
    return values[:, collector.features.slots] - np.int32(BIAS)
