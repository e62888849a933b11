"""Gathers the windows of all the recordings in one table, and picks out those that a fold may learn from."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from joblib import delayed
from numpy.typing import NDArray

from .....edge.description import Description
from .....edge.tasks.exercise.features import WINDOW
from .....edge.tasks.exercise.periodicity import HOP
from ....recordings import Recording
from ....validation import splits
from ....validation.jobs import counted
from ....validation.splits import HeldOut
from ...base import Progress
from ..options import ExerciseOptions
from ..truth import TrueSet
from . import windows
from .tracing import way_of_counting
from .variation import Variation
from .windows import Examples, Job

# Varied copies make up about this many windows of each exercise, and of all of them at most.
_WINDOWS_A_LABEL, _MOST_WINDOWS = 20_000, 300_000
_MOST_COPIES = 250
# For each window of an exercise, this many of the time between sets, and of --background, are looked at.
_REST, _BACKGROUND = 0.6, 3.0
_MADE_UP = 0.06  # pieces of made-up background
_LEAST_WINDOWS = 20


@dataclass(frozen=True)
class Table:
    """A window's `source` counts through the recordings, then the background, then the made-up pieces."""

    spec: Description
    examples: Examples
    sets: Sequence[list[TrueSet]]
    found: list[list[list[int]]]  # for each recording and set, its `Trace.found`

    def rows(self, held_out: HeldOut) -> NDArray[np.bool_]:
        """The windows that share no sample with what is held out."""
        reach_s = 2 * WINDOW * self.spec["bin"] / self.spec["rate_hz"]
        apart = ~splits.within(held_out, self.examples.source, self.examples.time_s, after_s=reach_s)
        counts = np.bincount(self.examples.label[apart], minlength=len(self.spec["labels"]))
        return np.asarray(apart & (counts >= _LEAST_WINDOWS)[self.examples.label])

    def labels(self, held_out: HeldOut) -> list[str]:
        """The exercises that can be learnt."""
        return [self.spec["labels"][at] for at in np.unique(self.examples.label[self.rows(held_out)])[:-1]]

    def groups(self, folds: Sequence[HeldOut]) -> NDArray[np.intp]:
        """For each window, the fold that holds it out."""
        groups = np.zeros(len(self.examples.label), np.intp)
        for number, fold in enumerate(folds):
            groups[~self.rows(fold)] = number
        return groups

    def description(self, held_out: HeldOut) -> Description:
        """With each exercise's way of counting, from the true counts that are not held out."""
        counts: dict[str, list[tuple[list[int], int]]] = {label: [] for label in self.spec["labels"]}
        for sets, found, intervals in zip(self.sets, self.found, held_out, strict=False):
            for each, own in zip(sets, found, strict=True):
                if each.repetitions and not any(
                    first < each.end_s and each.start_s < last for first, last in intervals
                ):
                    counts[each.label].append((own, each.repetitions))
        margins, periods = zip(*map(way_of_counting, counts.values()), strict=True)
        return {**self.spec, "margins": list(margins), "periods": list(periods)}


def measured(
    recordings: Sequence[Recording],
    sets: Sequence[list[TrueSet]],
    background: Sequence[Recording],
    spec: Description,
    options: ExerciseOptions,
    progress: Progress,
) -> Table:
    hop_s = HOP * spec["bin"] / spec["rate_hz"]
    wanted = min(_WINDOWS_A_LABEL * max(spec["background"], 4), _MOST_WINDOWS)
    exercise_s = sum(each.end_s - each.start_s for own in sets for each in own)
    copies = int(np.clip(round(wanted * hop_s / max(exercise_s, 1)), 3, _MOST_COPIES))
    rest, other = (
        min(share * copies * exercise_s / max(seconds, 1), copies)
        for share, seconds in (
            (_REST, _seconds(recordings) - exercise_s),
            (_BACKGROUND, _seconds(background)),
        )
    )
    vary = _variation(recordings, background, spec, options)
    own = [(each, true, copies, rest) for each, true in zip(recordings, sets, strict=True)]
    own += [(each, [], 0, other) for each in background]
    jobs = [
        delayed(windows.of_recording)(Job(spec, vary, options.seed, at), *each) for at, each in enumerate(own)
    ]
    pieces = max(50, round(_MADE_UP * copies * exercise_s / hop_s / (5 if background else 1) / 2))
    jobs += [
        delayed(windows.of_made_up)(Job(spec, vary, options.seed, len(own) + at), pieces) for at in (0, 1)
    ]
    results = list(counted("Measuring windows", jobs, progress))
    table = Examples.joined([part for each in results for part in each.examples])
    return Table(spec, table, sets, [each.found for each in results])


def _seconds(recordings: Sequence[Recording]) -> float:
    return sum(len(each.time_s) / max(each.rate_hz, 1) for each in recordings)


def _variation(
    recordings: Sequence[Recording],
    background: Sequence[Recording],
    spec: Description,
    options: ExerciseOptions,
) -> Variation:
    """The forearm's axis is x or y: the one that feels more of gravity, since an arm so often hangs."""
    assert options.wear is not None
    felt = sum(
        np.square(each.columns(spec["inputs"][:2]), dtype=np.float64).sum(axis=0) for each in recordings
    )
    slowest_hz = min((each.rate_hz for each in background if each.rate_hz > 1), default=spec["rate_hz"])
    coarse_hz = slowest_hz if slowest_hz < 0.8 * spec["rate_hz"] else None
    return Variation(spec["inputs"], spec["rate_hz"], options.wear, int(np.argmax(felt)), coarse_hz)
