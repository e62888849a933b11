"""Trains an exercise model: one in each fold for the score, and then the one to keep."""

from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import Any

import numpy as np

from ....edge.description import Description
from ....edge.errors import InputError
from ....edge.tasks.exercise.features import WINDOW
from ....edge.tasks.exercise.periodicity import HOP
from ...budget.account import account
from ...classifiers import family_for_events
from ...host.feed import own_names
from ...modelfile.packing import assemble
from ...recordings import Recording
from ...validation import splits
from ...validation.truth import Indices
from ..background import with_inputs
from ..base import Outcome, Progress
from ..front_end import name_of
from ..pipeline.fitting import Trained
from ..pipeline.folds import Division, Fold, fit_folds, replayed
from ..pipeline.outcome import described, first_spans
from . import fitting
from .cost import GATE_BYTES, GATE_MS_PER_S, PRICING
from .examples.table import Table, measured
from .options import ExerciseOptions
from .plan import draft_description, exercises_in
from .rehearsal import LabelledWindows, host_entries
from .scoring import Event, Tally, events_of
from .truth import TrueSet, true_sets

SAMPLE_S = (3, 20)


@dataclass(frozen=True)
class Diagnostics:
    """For the report: one session with its true sets and its events, and the model of each fold."""

    recording: Recording
    axes: list[str]  # its names for the model's accelerometer
    true: list[TrueSet]
    events: list[Event]
    is_held_out: bool
    folds: list[Fold]
    # These take time, and give the same scores for the folds without their gate, and without a gyroscope.
    score_ungated: Callable[[Progress], dict[str, Any]]
    train_without_gyro: Callable[[Progress], dict[str, Any]]


def train(
    recordings: Sequence[Recording],
    options: ExerciseOptions,
    progress: Progress,
    spared: Collection[str] = (),
) -> Outcome:
    """The people in `spared` take part in the scoring, but the model that is kept never sees them."""
    warnings: list[str] = []
    labels = exercises_in(recordings, options)
    recordings, sets = labelled_sets(recordings, labels, options, warnings)
    spec = draft_description(recordings, labels, options, warnings)
    fitting.sizing(spec, options).check(family_for_events(options))
    background = [with_inputs(each, spec["inputs"]) for each in options.background]
    plain, options = replace(options, gyro=False), replace(options, background=())
    table = measured(recordings, sets, background, spec, options, progress)

    kept: splits.HeldOut = [
        splits.ENTIRE_RECORDING * bool(each.subjects.isin(list(spared)).all()) for each in recordings
    ]
    check_labels(table, kept, recordings, warnings)
    split = splits.split_streams(recordings, labels)
    # A block of time would cut sets in two, and hold out the only set of an exercise.
    folds = splits.with_background(split, recordings, background) if split.by != "time" else []
    folds = [fold for fold in folds if table.labels(fold)]
    everyone, *divisions = (Division(table.rows(fold), fold) for fold in (kept, *folds))
    groups = table.groups(folds)
    fit = partial(fitting.fit, table, groups, options)
    trained, tested = fit_folds(fit, everyone, divisions, progress)

    scores, shown = _score(tested, recordings, sets, background, split.untestable, progress)
    warnings += [splits.untestable_warning(label, split.by) for label in split.untestable]
    if not tested:
        warnings.append(
            "too few people or recordings have these exercises to hold any out, so there is no score"
        )
    report = {
        **described(trained, options),
        **scores,
        **splits.described(split.by, len(tested)),
        **describe(trained.spec, options),
        "warnings": warnings,
    }
    samples = first_spans(recordings, [[each[:3] for each in own] for own in sets], trained.spec, SAMPLE_S)
    seen = [each for each, held_out in zip(recordings, kept, strict=True) if not held_out]
    test_frames = min(samples.values(), key=len)[: (WINDOW + 2 * HOP) * spec["bin"]]
    number, events = shown or (0, events_of(trained.model(), recordings[0]))
    axes = own_names(recordings[number], spec["inputs"][:3])
    ungated = list(map(_ungated, tested))
    diagnostics = Diagnostics(
        recordings[number],
        axes,
        sets[number],
        events,
        bool(shown),
        tested,
        lambda progress: _score(ungated, recordings, sets, (), split.untestable, progress)[0],
        lambda progress: train(recordings, plain, progress).report,
    )
    notes, arrays = host_entries(_learnt(table, groups, everyone, trained), options, trained.candidate.size)
    arrays = {**trained.fitted.float_arrays, **arrays}
    content = assemble(
        trained.spec, trained.fitted.arrays, test_frames, samples, report, seen, arrays, options.wear, notes
    )
    return Outcome(content, report, diagnostics)


def labelled_sets(
    recordings: Sequence[Recording], labels: Sequence[str], options: ExerciseOptions, warnings: list[str]
) -> tuple[list[Recording], list[list[TrueSet]]]:
    """The recordings that have labels, and their sets."""
    sets = true_sets(recordings, labels, options.counts, may_be_unlabelled=False)
    warnings += [
        f"{each.path} has no labels, and is not used" for each in recordings if each.labels.isna().all()
    ]
    used = [at for at, each in enumerate(recordings) if each.labels.notna().any()]
    return [recordings[at] for at in used], [sets[at] for at in used]


def _learnt(table: Table, groups: Indices, division: Division, trained: Trained) -> LabelledWindows:
    """The windows that the model was fitted to, with only its features, and its numbers for the labels."""
    rows = np.flatnonzero(division.learnt)
    label = np.unique(table.examples.label[rows], return_inverse=True)[1]
    return LabelledWindows(
        table.examples.features[np.ix_(rows, np.array(trained.used_columns))], label, groups[rows]
    )


def _ungated(fold: Fold) -> Fold:
    spec = fold.trained.spec.copy()
    spec.pop("gate", None)
    return replace(fold, trained=replace(fold.trained, spec=spec))


def check_labels(
    table: Table, kept: splits.HeldOut, recordings: Sequence[Recording], warnings: list[str]
) -> None:
    learnt = table.labels(kept)
    lacking = ", ".join(repr(label) for label in table.spec["labels"][:-1] if label not in learnt)
    problem = f"no set of {lacking} has three repetitions at a steady pace"
    if not learnt:
        raise InputError(
            f"{name_of(recordings)}: {problem}. Record five or more in a row, and label them as one."
        )
    if lacking:
        warnings.append(f"{problem}, so the model cannot learn it")


def _score(
    folds: Sequence[Fold],
    recordings: Sequence[Recording],
    sets: Sequence[list[TrueSet]],
    background: Sequence[Recording],
    untestable: Collection[str],
    progress: Progress,
) -> tuple[dict[str, Any], tuple[int, list[Event]] | None]:
    """Also the number and events of the recording with the most sets, for the report's plot."""
    everything = [*recordings, *background]
    own, other, shown = Tally(), Tally(), None
    for fold, number, events in replayed(events_of, folds, everything, progress):
        if number >= len(recordings):
            other.add(everything[number], events, [])
            continue
        own.add(recordings[number], events, sets[number], fold.held_out[number])
        if fold.held_out[number] == splits.ENTIRE_RECORDING and (
            not shown or len(sets[number]) > len(sets[shown[0]])
        ):
            shown = number, events
    own.sets = [row for row in own.sets if row[1] not in untestable]
    return own.scores() | {"background": other.false_sets() if other.hours else None}, shown


def describe(spec: Description, options: ExerciseOptions) -> dict[str, Any]:
    costs, is_gated = account(spec, options.compress, PRICING), "gate" in spec
    costs["predicted_cpu_ms_per_s"] = round(costs.pop("predicted_decision_ms") + GATE_MS_PER_S * is_gated, 3)
    costs["predicted_ram_bytes"] += GATE_BYTES * is_gated
    return {
        "labels": spec["labels"][:-1],
        "gate": is_gated,
        "periods": dict(zip(spec["labels"][:-1], spec["periods"], strict=False)),
        **costs,
    }
