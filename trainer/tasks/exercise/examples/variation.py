"""Makes varied copies of a stretch of samples: another tempo, vigour and way of wearing the sensor."""

from dataclasses import dataclass

import numpy as np
from scipy.ndimage import uniform_filter1d
from scipy.spatial.transform import Rotation

from ...pipeline.augmentation import Copy, Floats, Frames, drift, interpolated

# The largest change in the logarithm of the tempo, of one part's tempo, and of the amplitude.
_TEMPO, _WARP, _VIGOUR = 0.36, 0.1, 0.22
# Standard deviations in radians: of the tilt about every axis, and of the slide round the limb.
_TILT, _SLIDE = 0.18, 0.42
# Acceleration beyond gravity grows with the tempo to this power. It would be 2 if quick people moved as far.
_INERTIA = 1.6
_FAITHFUL = 0.15
_GRAVITY_S = 4
_NOISE = 40  # the most sensor noise that is added, in counts


@dataclass(frozen=True)
class Variation:
    """`limb` is the axis that lies along the forearm. `coarse_hz` is the rate of any slower background."""

    inputs: list[str]
    rate_hz: int
    wear: str
    limb: int
    coarse_hz: float | None = None

    def __call__(self, frames: Frames, random: np.random.Generator) -> tuple[Floats, Frames]:
        """Where in `frames` each new frame lies, and the new frames."""
        # Some copies stay as steady and as level as the original, or it would itself count as strange.
        strength = random.uniform(0, 0.3) if random.random() < _FAITHFUL else 1.0
        warp = strength * _WARP * drift(2 * len(frames), 2 * self.rate_hz, random)
        copy = Copy.warped(frames, self.inputs, random.uniform(-_TEMPO, _TEMPO) + warp)
        if self.coarse_hz and random.random() < 0.15:
            # Or the model would learn that smooth motion is background.
            step, count = self.rate_hz / self.coarse_hz, len(copy.source)
            coarse = interpolated(copy.values, np.arange(0, count - 0.5, step))
            copy.values = interpolated(coarse, np.arange(count) / step)
        (acc,) = copy.sensors("acc")
        gravity = uniform_filter1d(acc, _GRAVITY_S * self.rate_hz, axis=0, mode="reflect")
        copy.invigorate(np.exp(random.uniform(-_VIGOUR, _VIGOUR)), [gravity])
        length = np.linalg.norm(acc, axis=1, keepdims=True).clip(min=400)
        acc *= 1 + (1 - 4096 / length) * (copy.tempo**_INERTIA - 1)
        slide = np.eye(3)[self.limb] * random.normal(0, strength * _SLIDE) * (self.wear != "fixed")
        tilt = random.normal(0, strength * _TILT, 3)
        copy.turn((Rotation.from_rotvec(slide) * Rotation.from_rotvec(tilt)).as_matrix())
        noise = random.standard_normal(copy.values.shape, np.float32)
        copy.values += noise * random.uniform(0, strength * _NOISE)
        copy.mirror(self.wear, random)
        return copy.source, copy.frames()
