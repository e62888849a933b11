"""Summarises which way acceleration pointed in training, so that a device can tell if it is flipped."""

import itertools
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray
from scipy.special import ndtr

from ..host.feed import counts
from ..recordings import Recording

# In counts, as `edge.wearing.weigh` has them.
_LEVEL_EDGES = np.array([-np.inf, -3072, -1536, 0, 1536, 3072, np.inf])
_MOTION = 819
# A new person's directions differ by about this much: 0.1 g.
_BLUR = 410
_USUAL_SHARE = 0.002
_TIMES_AS_USUAL = 10
# The runtime subtracts 2 from each, and adds the rest to its evidence.
_SEEN, _NEITHER, _FLIPPED = 0, 2, 3


def directions(recordings: Sequence[Recording], inputs: Sequence[str]) -> list[int] | None:
    """Two bits for each of 6 × 6 × 6 cells, eight cells to a word. None if no flip could be told.

    A cell is flipped if training was usually in one of its mirror images, and seldom in the cell itself.
    """
    share = _shares(recordings, inputs)
    mirrored = np.max([share[::x, ::y, ::z] for x, y, z in itertools.product((1, -1), repeat=3)], axis=0)
    is_flipped = (mirrored > _USUAL_SHARE) & (mirrored > _TIMES_AS_USUAL * share)
    codes = np.select([is_flipped, share > _USUAL_SHARE], [_FLIPPED, _SEEN], _NEITHER)
    return _words(codes) if is_flipped.any() else None


def widened(words: Sequence[int], recordings: Sequence[Recording], inputs: Sequence[str]) -> list[int]:
    """An earlier summary, in which the usual directions of these recordings now count as seen."""
    codes = (np.array(words)[:, None] >> 2 * np.arange(8) & 3).reshape(6, 6, 6)
    return _words(np.where(_shares(recordings, inputs) > _USUAL_SHARE, _SEEN, codes))


def _words(codes: NDArray[np.int64]) -> list[int]:
    words: list[int] = (codes.reshape(-1, 8) @ 4 ** np.arange(8)).tolist()
    return words


def _shares(recordings: Sequence[Recording], inputs: Sequence[str]) -> NDArray[np.float64]:
    first = [name[-5:] for name in inputs].index("acc_x")
    seen = sum((_cells(each, list(inputs[first : first + 3])) for each in recordings), np.zeros((6, 6, 6)))
    return np.asarray(seen / max(seen.sum(), 1))


def _cells(recording: Recording, axes: list[str]) -> NDArray[np.float64]:
    """How often each cell was met in motion, at about ten samples a second."""
    frames = counts(recording, axes)[:: max(round(recording.rate_hz / 10), 1)].astype(np.int64)
    moving = frames[10:][np.abs(frames[10:] - frames[:-10]).sum(axis=1) > _MOTION]
    x, y, z = np.diff(ndtr((_LEVEL_EDGES - moving.T[:, :, None]) / _BLUR), axis=2)
    cells: NDArray[np.float64] = np.einsum("nx,ny,nz->xyz", x, y, z)
    return cells
