"""Finds the periodic part of a recording, and cuts it into cycles.

The paper takes the phase to grow evenly with time. Real tempo drifts, so here it grows evenly in each cycle.
"""

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d
from scipy.signal import find_peaks, oaconvolve

from ..periods import repeating_period

Floats = NDArray[np.float64]

LEAST_CYCLES = 4
LEAST_MOTION = 0.1  # the magnitude's deviation, in m/s²
_SHORTEST_S = 0.3
_LOOKS_S = (8, 28)
_LEAST_REPEATS = 2.7
_LEAST_CLARITY = 0.5
# One step of a stride is less like the other than this, and then the cycle is the stride.
_STEP_MARGIN = 0.08
_LEAST_SIMILARITY = 0.5
_TEMPO = 1.3


class Cycle(NamedTuple):
    """In samples of one run."""

    run: int
    start: float
    end: float


class _Look(NamedTuple):
    clarity: float
    period: float
    values: Floats


def cycles_in(runs: Sequence[Floats], rate_hz: int) -> list[Cycle]:
    """The cycles of the commonest periodic motion, in runs of [samples, 3] in m/s². Each starts when calm."""
    signals = [_signal(run, rate_hz) for run in runs]
    short, long = (_typical(signals, rate_hz, seconds) for seconds in _LOOKS_S)
    is_slow = long and long.period > _LOOKS_S[0] * rate_hz / _LEAST_REPEATS
    look = long if long and (not short or (is_slow and long.clarity > short.clarity)) else short
    if look is None:
        return []
    length = round(look.period)
    template = look.values[(len(look.values) - length) // 2 :][:length]
    cycles: list[Cycle] = []
    for _ in range(3):
        cycles = [Cycle(run, *ends) for run, own in enumerate(signals) for ends in _matches(own, template)]
        if len(cycles) < LEAST_CYCLES:
            return []
        length = round(float(np.median([each.end - each.start for each in cycles])))
        template = np.mean(
            [
                signals[run][np.linspace(start, end, length, endpoint=False).round().astype(int)]
                for run, start, end in cycles
            ],
            axis=0,
        )
        unrest = uniform_filter1d((template[:, 3] - 9.81) ** 2, max(1, length // 4), mode="wrap")
        template = np.roll(template, -int(unrest.argmin()), axis=0)
    return cycles


def _signal(run: Floats, rate_hz: int) -> Floats:
    """The axes, which tell a left step from a right one, and their magnitude. Jolts are smoothed."""
    values = np.column_stack([run, np.linalg.norm(run, axis=1)])
    return np.asarray(uniform_filter1d(values, 1 + 2 * round(0.03 * rate_hz), axis=0, mode="nearest"))


def _typical(signals: Sequence[Floats], rate_hz: int, seconds: int) -> _Look | None:
    """Of the stretches with the commonest period, the clearest."""
    looks, size = [], seconds * rate_hz
    for signal in signals:
        for first in range(0, max(1, len(signal) - size + size // 4), size // 4):
            values = signal[first : first + size]
            period, clarity = repeating_period(
                values, _SHORTEST_S * rate_hz, len(values) / _LEAST_REPEATS, _STEP_MARGIN
            )
            if clarity >= _LEAST_CLARITY and values[:, 3].std() >= LEAST_MOTION:
                looks.append(_Look(clarity, period, values))
    if not looks:
        return None
    clarities, periods = np.array([look[:2] for look in looks]).T
    candidates = np.quantile(periods, np.linspace(0, 1, 41), method="nearest")
    alike = np.abs(np.log(periods / candidates[:, None])) < 0.1
    return looks[int((clarities * alike[(alike @ clarities).argmax()]).argmax())]


def _matches(signal: Floats, template: Floats) -> list[tuple[float, float]]:
    """From each place where the template fits to the next, if that is about a period on."""
    length = len(template)
    if len(signal) < 2 * length:
        return []
    shape = template - template.mean(axis=0)
    products = oaconvolve(signal, shape[::-1], "valid", axes=0).sum(axis=1)
    sums, squares = (
        oaconvolve(values, np.ones_like(shape), "valid", axes=0) for values in (signal, signal**2)
    )
    similarity = 2 * products / ((squares - sums**2 / length).sum(axis=1) + (shape**2).sum())
    peaks = find_peaks(similarity, height=_LEAST_SIMILARITY, distance=max(1, length / _TEMPO))[0]
    before, at, after = similarity[peaks - 1], similarity[peaks], similarity[peaks + 1]
    starts = peaks + (before - after) / (2 * np.minimum(before - 2 * at + after, -1e-9))
    return [
        (start, end) for start, end in itertools.pairwise(starts.tolist()) if end - start <= _TEMPO * length
    ]
