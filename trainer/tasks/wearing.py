"""Lists the ways in which a sensor can be worn, and turns samples as if it had been worn so."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...edge.frontend.mirror import flips_with
from ..recordings import Recording

UPSIDE_DOWN = (-1, -1, 1)
# The sign of each axis of acceleration. A band's z axis points out of its face, however it is worn.
SIGNS: dict[str, list[tuple[int, ...]]] = {
    "fixed": [(1, 1, 1)],
    "wrist": [(1, 1, 1), UPSIDE_DOWN, (-1, 1, 1), (1, -1, 1)],
    "pocket": list(itertools.product((1, -1), repeat=3)),
}
# How many of the axes x, y and z have a sign that depends on the wearing.
MIRRORED_AXES = {"fixed": 0, "wrist": 2, "pocket": 3}


def channel_signs(channels: Sequence[str], signs: Sequence[int]) -> NDArray[np.int64]:
    """Each channel's sign, given that of each axis of acceleration."""
    return np.array([math.prod(signs["xyz".index(axis)] for axis in flips_with(name)) for name in channels])


def worn(recording: Recording, signs: Sequence[int]) -> Recording:
    """The recording as the sensor would have made it, had it been worn in another way."""
    turned = recording.values * channel_signs(recording.channels, signs).astype(np.float32)
    return replace(recording, values=turned)
