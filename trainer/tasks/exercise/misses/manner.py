"""Measures how fast and how far a set was done, from the signal alone, with no help from a model."""

from typing import NamedTuple

import numpy as np
from scipy.ndimage import gaussian_filter1d
from scipy.signal import correlate, detrend, find_peaks

from ....host.feed import UNITS
from ...pipeline.augmentation import Floats
from ..patients import Motion

_TREMOR_S = 0.08
_SMOOTH_SHARE = 0.02  # of a period. It takes under 1% off a swing.
# Of the autocorrelation: the least that makes a period, and the share of the best that will do.
_LEAST_LIKENESS, _NEARLY = 0.4, 0.8
_LONGEST_LAG = 0.6  # of the set, so that two repetitions show their period


class Manner(NamedTuple):
    """`period_s` is None if the motion does not repeat.

    `range_deg` is the turn of gravity, as in a repetition's event. `swing_deg` also has turns about the
    vertical.
    """

    period_s: float | None
    range_deg: float
    swing_deg: float


def manner_of(motion: Motion) -> Manner:
    """The ranges are the medians over the periods. `motion` needs two samples or more."""
    length = np.linalg.norm(motion.gravity, axis=1, keepdims=True).clip(min=1)
    angles = np.zeros((len(motion), 1))
    if motion.rotation.size:
        turned = np.cumsum(motion.rotation, axis=0) / UNITS["gyr"]["counts_per_unit"] / motion.rate_hz
        angles = detrend(turned, axis=0)
    up = motion.gravity / length
    signal = np.hstack([up + motion.linear / length, angles])
    period = _period(gaussian_filter1d(signal, _TREMOR_S * motion.rate_hz, axis=0))
    if period and not motion.rotation.size:
        # Without a gyroscope, `motion.gravity` is smoothed too much for a quick swing.
        felt = gaussian_filter1d(motion.values(), period * _SMOOTH_SHARE, axis=0)
        up = felt / np.linalg.norm(felt, axis=1, keepdims=True).clip(min=1)
    count = len(motion) // period if period else 1
    chord, turn = (np.median(list(map(_width, np.array_split(each, count)))) for each in (up, angles))
    range_deg = float(np.degrees(2 * np.arcsin(min(chord / 2, 1))))
    return Manner(period and period / motion.rate_hz, range_deg, max(range_deg, float(np.degrees(turn))))


def _period(signal: Floats) -> int | None:
    """The first high peak of the normalised autocorrelation, once that has been below zero."""
    signal = signal - signal.mean(axis=0)
    products = np.sum([correlate(each, each)[len(each) - 1 :] for each in signal.T], axis=0)
    squares = np.square(signal).sum(axis=1)
    energy = np.cumsum(squares)[::-1] + np.cumsum(squares[::-1])[::-1]
    likeness = (2 * products / energy.clip(min=1e-12))[: round(_LONGEST_LAG * len(signal))]
    peaks = find_peaks(likeness, height=_LEAST_LIKENESS)[0]
    peaks = peaks[np.minimum.accumulate(likeness)[peaks] < 0]
    return int(peaks[likeness[peaks] >= _NEARLY * likeness[peaks].max()][0]) if len(peaks) else None


def _width(path: Floats) -> float:
    """The distance between the two ends of a swing."""
    end = path[np.linalg.norm(path - path.mean(axis=0), axis=1).argmax()]
    return float(np.linalg.norm(path - end, axis=1).max())
