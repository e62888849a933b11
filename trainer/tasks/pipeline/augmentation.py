"""Varies recorded frames, as another person might have produced them.

Each task says how strongly: a window, a set and a short movement do not vary alike.
"""

from collections.abc import Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...host.feed import sensor_type
from ..wearing import SIGNS, channel_signs

Frames = NDArray[np.int16]
Floats = NDArray[np.floating[Any]]


def drift(count: int, step: float, random: np.random.Generator) -> Floats:
    """`count` values that wander with a standard deviation of about 1, and turn after every `step`."""
    knots = np.arange(0, count + step, step)
    return np.interp(np.arange(count), knots, random.normal(size=len(knots)))


def interpolated(frames: NDArray[Any], places: Floats) -> NDArray[np.float32]:
    before = places.astype(np.intp).clip(max=len(frames) - 1)
    values = frames[before].astype(np.float32)
    values += (frames[(before + 1).clip(max=len(frames) - 1)] - values) * (places - before)[..., None]
    return np.asarray(values)


class Copy:
    """Frames played at another tempo, which the methods vary further.

    `source` says where in the original each new frame lies, as [frames] or [clips, frames]. `tempo` is how
    fast it moves on there, and scales the rotation.
    """

    def __init__(self, frames: Frames, inputs: Sequence[str], source: Floats, tempo: Floats) -> None:
        self.inputs, self.source, self.tempo = inputs, source, tempo[..., None]
        self.values = interpolated(frames, source)
        for gyr in self.sensors("gyr"):
            gyr *= self.tempo

    @classmethod
    def warped(cls, frames: Frames, inputs: Sequence[str], log_tempo: Floats) -> "Copy":
        """At a tempo that changes from frame to frame. It ends where `frames` or `log_tempo` does."""
        tempo = np.exp(log_tempo)
        source = np.cumsum(tempo) - tempo[0]
        inside = source <= len(frames) - 1
        return cls(frames, inputs, source[inside], tempo[inside])

    def sensors(self, kind: str = "", unit: str | None = None) -> list[NDArray[np.float32]]:
        """Views of `values`, of three axes each: every sensor, or those of one kind or one unit."""
        return [
            self.values[..., at : at + 3]
            for at, name in enumerate(self.inputs)
            if at % 3 == 0 and kind in ("", sensor_type(name)) and unit in (None, name[: -len("acc_x")])
        ]

    def invigorate(self, vigour: Floats | float, gravities: Sequence[Floats]) -> None:
        """Scales the rotation, and what each accelerometer reads beyond its gravity."""
        for acc, gravity in zip(self.sensors("acc"), gravities, strict=True):
            acc[:] = gravity + (acc - gravity) * vigour
        for gyr in self.sensors("gyr"):
            gyr *= vigour

    def turn(self, matrix: Floats, unit: str | None = None) -> None:
        """By one matrix, or by one for each entry of the first axis of `source`."""
        for sensor in self.sensors(unit=unit):
            vectors = sensor.reshape(len(sensor), -1, 3) if matrix.ndim == 3 else sensor
            sensor[:] = (vectors @ matrix.astype(np.float32)).reshape(sensor.shape)

    def mirror(self, wear: str, random: np.random.Generator) -> None:
        """Puts each clip in a way of wearing that is drawn at random."""
        ways = np.array([channel_signs(self.inputs, signs) for signs in SIGNS[wear]], np.float32)
        self.values *= ways[random.integers(len(ways), size=(*self.source.shape[:-1], 1))]

    def frames(self) -> Frames:
        """Values beyond the sensor's range saturate."""
        return np.asarray(np.rint(self.values).clip(-32768, 32767), np.int16)
