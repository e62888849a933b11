"""Makes varied copies of windows, as another person might have produced them."""

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.transform import Rotation

from ..pipeline.augmentation import Copy, Frames

_TILT_DEGREES = 22.0  # standard deviation about each axis: a strap never sits the same way twice
_VIGOUR = 0.3  # largest change in the logarithm of the amplitude
TEMPO = 0.1  # and of the speed


def clips(frames: Frames, ends: NDArray[np.intp], length: int) -> Frames:
    """The `length` frames before each end. Before the first frame, it repeats, as in the filters."""
    return np.asarray(frames[(ends[:, None] + np.arange(-length, 0)).clip(min=0)])


def varied_clips(
    frames: Frames, ends: NDArray[np.intp], length: int, inputs: list[str], random: np.random.Generator
) -> Copy:
    """Like `clips`, with each one tilted, played faster or slower, and made more or less vigorous."""
    count = len(ends)
    tempo = np.exp(random.uniform(-TEMPO, TEMPO, (count, 1)))
    copy = Copy(frames, inputs, (ends[:, None] - 1 + np.arange(1 - length, 1) * tempo).clip(min=0), tempo)
    vigour = np.exp(random.uniform(-_VIGOUR, _VIGOUR, (count, 1, 1)))
    copy.invigorate(vigour, [acc.mean(axis=1, keepdims=True) for acc in copy.sensors("acc")])
    for unit in dict.fromkeys(name[: -len("acc_x")] for name in inputs):
        angles = random.normal(0, np.radians(_TILT_DEGREES), (count, 3))
        copy.turn(Rotation.from_rotvec(angles).as_matrix(), unit)
    return copy
