"""`--preset mtmm-dtw`: Yurtman and Barshan's multi-template multi-match DTW, on whole recordings."""

from collections import Counter
from collections.abc import Sequence
from typing import Any

import numba
import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description, Offline
from ....edge.errors import require
from ....edge.model import Model
from ...host.feed import sensor_type
from ...recordings import Recording
from ...validation import truth

Points = NDArray[np.float32]
Match = tuple[int, int, int, float]  # its first sample, the one after its last, its template, its distance

_LIMIT = 10.0  # of a match's cost for each sample of its template
# The paper scales 45 channels to a variance of 1, and allows a root mean square distance of 10.
# Channels whose variances add up to this have the same limit in `_LIMIT`, however many they are.
_TOTAL_VARIANCE = 45 * _LIMIT / 10**2
_OVERLAP = 0.05
_LEAST_MOTION = 0.2  # of its template's, that a match must have


@numba.njit(cache=True, fastmath=True, nogil=True)
def subsequence(template: Points, series: Points) -> tuple[NDArray[np.float64], NDArray[np.int64]]:
    """For each sample, the least sum of squared distances of a match that ends there, and its start."""
    cells, width = template.shape
    column, starts = np.full(cells, 1e300), np.zeros(cells, np.int64)
    costs, firsts = np.empty(len(series)), np.empty(len(series), np.int64)
    across, distances = np.ascontiguousarray(template.T), np.empty(cells, np.float32)
    for at in range(len(series)):
        distances[:] = 0
        for axis in range(width):
            value = series[at, axis]
            for cell in range(cells):
                distances[cell] += (across[axis, cell] - value) ** 2
        diagonal, diagonal_start, below, below_start = 0.0, at, 1e300, 0
        for cell in range(cells):
            cost, start = diagonal, diagonal_start
            diagonal, diagonal_start = column[cell], starts[cell]
            if diagonal < cost:
                cost, start = diagonal, diagonal_start
            if below < cost:
                cost, start = below, below_start
            below, below_start = cost + distances[cell], start
            column[cell], starts[cell] = below, below_start
        costs[at], firsts[at] = below, below_start
    return costs, firsts


class _Search:
    """One template's cheapest match among the samples that are still free."""

    def __init__(self, template: Points, series: Points) -> None:
        self.template, self.series = template, series
        self.costs, self.starts = subsequence(template, series)
        self._choose()

    def _choose(self) -> None:
        last = int(self.costs.argmin())
        self.start, self.stop, self.cost = int(self.starts[last]), last + 1, float(self.costs[last])

    def take(self, first: int, end: int) -> None:
        """Paths never cross, so `starts` is sorted, and those that used these samples end next."""
        stale = int(self.starts.searchsorted(end))
        self.costs[first:end], self.starts[first:end] = np.inf, np.arange(first, end)
        if stale > end:
            self.costs[end:stale], starts = subsequence(self.template, self.series[end:stale])
            self.starts[end:stale] = end + starts
        if self.start < end and first < self.stop:
            self._choose()


def matches(templates: Sequence[Points], series: Points) -> list[Match]:
    """Each template's cheapest match is a candidate. The one that costs least for its length is taken.

    Stillness is cheapest to match with a whole template squeezed into a few samples. Such a match uses its
    samples up and gives no event, which is what keeps rest from counting as exercise.
    """
    found = []
    candidates = {index: _Search(template, series) for index, template in enumerate(templates)}
    while candidates := {
        index: own for index, own in candidates.items() if own.cost <= _LIMIT * len(own.template)
    }:
        index, best = min(candidates.items(), key=lambda each: each[1].cost / (each[1].stop - each[1].start))
        first, end = best.start, best.stop
        if 2 * (end - first) >= len(best.template):
            found.append((first, end, index, best.cost / len(best.template)))
            shared = int(_OVERLAP * (end - first))
            first, end = first + shared, end - shared
        for own in candidates.values():
            own.take(first, end)
    return sorted(found)


def moving_matches(templates: Sequence[Points], series: Points) -> list[Match]:
    """The one addition to the paper: a rest that drifts can give a match that is long enough."""
    least = [_LEAST_MOTION**2 * own.var(axis=0).sum() for own in templates]
    return [
        (start, stop, index, distance)
        for start, stop, index, distance in matches(templates, series)
        if series[start:stop].var(axis=0).sum() >= least[index]
    ]


def long_matches(templates: Sequence[Points], series: Points) -> list[Match]:
    """For a model without `cheapest`: a template's candidate is its best match that is long enough."""
    found, free = [], [(0, len(series))]
    while free:
        first, end = free.pop()
        best, hope = (np.inf, 0, 0, 0, 0.0), False
        for index, template in enumerate(templates if end > first else ()):
            costs, starts = subsequence(template, series[first:end])
            lengths = np.arange(1, end - first + 1) - starts
            costs[2 * lengths < len(template)] = np.inf
            hope |= bool(costs.min() <= _LIMIT * len(template))
            at = int((costs / lengths).argmin())
            best = min(
                best,
                (
                    costs[at] / lengths[at],
                    first + int(starts[at]),
                    first + at + 1,
                    index,
                    costs[at] / len(template),
                ),
            )
        if hope:
            _, start, stop, index, distance = best
            shared = int(_OVERLAP * (stop - start))
            free += [(first, start + shared), (stop - shared, end)]
            if distance <= _LIMIT:
                found.append((start, stop, index, float(distance)))
    return sorted(found)


def describe(
    recordings: Sequence[Recording], labels: Sequence[str], channels: list[str], rate_hz: int
) -> tuple[Description, dict[str, Points]]:
    """The templates, with each type of sensor scaled to the same mean variance within a recording.

    Across recordings, the variance of acceleration is mostly that of posture, which would drown its motion.
    """
    variances = [each.columns(channels).var(axis=0, dtype=np.float64) for each in recordings]
    variance = np.mean(variances, axis=0) * len(channels) / _TOTAL_VARIANCE
    types = np.array([sensor_type(name) for name in channels])
    scales = np.array([1 / np.sqrt(variance[types == own].mean() or 1) for own in types], np.float32)
    spans = [
        (span.label, series[round(span.start_s * rate_hz) : round(span.end_s * rate_hz)])
        for recording in recordings
        for series in [_series(recording, channels, rate_hz) * scales]
        for span in truth.spans(recording, labels)
    ]
    spans = [(label if "/" in label else f"{label}/correct", own) for label, own in spans if len(own) > 1]
    require(spans, "every labelled span is too short to be a template.")
    offline: Offline = {
        "channels": channels,
        "templates": [(label, len(own)) for label, own in spans],
        "cheapest": True,
    }
    return {"labels": sorted({label for label, _ in spans}), "offline": offline}, {
        "scales": scales,
        "points": np.vstack([own for _, own in spans]),
    }


def templates_of(model: Model) -> list[tuple[str, Points]]:
    about = model.spec["offline"]
    lengths = [length for _, length in about["templates"]]
    points = np.array(model.array("points", "f", sum(lengths) * len(about["channels"])), np.float32).reshape(
        sum(lengths), -1
    )
    return [
        (str(label), own)
        for (label, _), own in zip(about["templates"], np.split(points, np.cumsum(lengths)), strict=False)
    ]


def events(model: Model, recording: Recording) -> list[dict[str, Any]]:
    channels, rate_hz, named = model.spec["offline"]["channels"], model.rate_hz, templates_of(model)
    missing = [name for name in channels if name not in recording.channels]
    require(not missing, f"{recording.path}: the model needs {', '.join(missing)}, which it lacks.")
    series = _series(recording, channels, rate_hz) * np.array(
        model.array("scales", "f", len(channels)), np.float32
    )
    counts: Counter[str] = Counter()
    found = []
    search = moving_matches if model.spec["offline"].get("cheapest") else long_matches
    for start, end, index, distance in search([own for _, own in named], series):
        label = named[index][0]
        exercise, _, quality = label.rpartition("/")
        counts[exercise] += 1
        usual = dict(reversed(named)).get(f"{exercise}/correct", named[index][1])
        found.append(
            {
                "type": "repetition",
                "start": round(start / rate_hz, 4),
                "end": round(end / rate_hz, 4),
                "label": label,
                "exercise": exercise,
                "quality": quality,
                "distance": round(distance, 4),
                "count": counts[exercise],
                "duration_ratio": round((end - start) / len(usual), 4),
                "amplitude_ratio": round(
                    float(
                        np.linalg.norm(np.ptp(series[start:end], axis=0))
                        / (np.linalg.norm(np.ptp(usual, axis=0)) or 1)
                    ),
                    4,
                ),
            }
        )
    return found


def _series(recording: Recording, channels: list[str], rate_hz: int) -> Points:
    require(
        recording.duration_s * rate_hz < 20 * len(recording.time_s) + 100,
        f"{recording.path}: it is mostly gaps. Split it there.",
    )
    time_s = np.arange(round(recording.duration_s * rate_hz) + 1) / rate_hz
    return np.column_stack(
        [np.interp(time_s, recording.time_s, own) for own in recording.columns(channels).T]
    ).astype(np.float32)
