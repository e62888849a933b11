"""Trains an exercise model: one in each fold for the score, and then the one to keep."""

import math
from collections.abc import Callable, Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
from joblib import delayed
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.errors import InputError
from ....edge.model import Model
from ....edge.tasks.exercise.features import WINDOW
from ....edge.tasks.exercise.rhythm import HOP
from ...budget.account import account, describe_classifier
from ...classifiers import family_for_events
from ...host.feed import own_names
from ...modelfile import packing
from ...modelfile.file import in_memory
from ...recordings import Recording
from ...validation import splits
from ...validation.jobs import counted
from ..base import Outcome, Progress
from ..front_end import name_of
from . import fitting
from .cost import GATE_BYTES, GATE_MS_PER_S, PRICING
from .examples.table import Table, measured
from .examples.windows import has_all_inputs, runs_of
from .options import ExerciseOptions
from .plan import draft_description, exercises_in
from .scoring import Event, Tally, events_of
from .truth import TrueSet, true_sets

_SAMPLE_S = 20


@dataclass(frozen=True)
class Fold:
    """What is held out of the recordings, and of the background after them."""

    held_out: splits.HeldOut
    model: Model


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
    sets = true_sets(recordings, labels, options.counts, may_be_unlabelled=False)
    warnings += [
        f"{each.path} has no labels, and is not used" for each in recordings if each.labels.isna().all()
    ]
    sets = [own for each, own in zip(recordings, sets, strict=True) if each.labels.notna().any()]
    recordings = [each for each in recordings if each.labels.notna().any()]
    spec = draft_description(recordings, labels, options, warnings)
    fitting.sizing(spec, options).check([family_for_events(options)])
    background, options = options.background, replace(options, background=())
    table = measured(recordings, sets, background, spec, options, progress)

    kept: splits.HeldOut = [
        splits.ENTIRE_RECORDING * bool(each.subjects.isin(list(spared)).all()) for each in recordings
    ]
    kept += [[] for _ in background]
    _check_labels(table, kept, recordings, warnings)
    split = splits.split_streams(recordings, labels)
    # A block of time would cut sets in two, and hold out the only set of an exercise.
    folds = splits.with_background(split, recordings, background) if split.by != "time" else []
    folds = [fold for fold in folds if table.labels(fold)]
    groups = table.groups(folds)
    jobs = [
        delayed(fitting.fit)(table.examples, table.rows(fold), groups, table.description(fold), options)
        for fold in (kept, *folds)
    ]
    (trained, fitted), *others = counted("Selecting and fitting", jobs, progress)

    tested = [
        Fold(fold, in_memory(own, result.arrays)) for fold, (own, result) in zip(folds, others, strict=True)
    ]
    scores, shown = _score(tested, recordings, sets, background, split.untestable, progress)
    warnings += [splits.untestable_warning(label, split.by) for label in split.untestable]
    if not tested:
        warnings.append(
            "too few people or recordings have these exercises to hold any out, so there is no score"
        )
    report = {
        "task": options.task,
        **scores,
        **splits.described(split.by, len(tested)),
        **_describe(trained, options),
        "warnings": warnings,
    }
    samples = _samples(recordings, sets, trained)
    seen = [each for each, held_out in zip(recordings, kept, strict=False) if not held_out]
    test_frames = min(samples.values(), key=len)[: (WINDOW + 2 * HOP) * spec["bin"]]
    content = packing.assemble(
        trained, fitted.arrays, test_frames, samples, report, seen, fitted.float_arrays, options.wear
    )
    number, events = shown or (0, events_of(in_memory(trained, fitted.arrays), recordings[0]))
    axes = own_names(recordings[number], trained["inputs"][:3])
    ungated = [replace(fold, model=_ungated(fold.model)) for fold in tested]
    plain = replace(options, gyro=False, background=background)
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
    return Outcome(content, report, diagnostics)


def _ungated(model: Model) -> Model:
    spec = model.spec.copy()
    spec.pop("gate", None)
    return Model(spec, model.arrays)


def _check_labels(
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
    cases = [
        (number, fold)
        for fold in folds
        for number, recording in enumerate(everything)
        if fold.held_out[number] and has_all_inputs(recording, fold.model.spec)
    ]
    jobs = [delayed(events_of)(fold.model, everything[number]) for number, fold in cases]
    own, other, shown = Tally(), Tally(), None
    for (number, fold), events in zip(cases, counted("Scoring", jobs, progress), strict=True):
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


def _describe(spec: Description, options: ExerciseOptions) -> dict[str, Any]:
    costs, is_gated = account(spec, options.compress, PRICING), "gate" in spec
    costs["predicted_cpu_ms_per_s"] = round(costs.pop("predicted_decision_ms") + GATE_MS_PER_S * is_gated, 3)
    costs["predicted_ram_bytes"] += GATE_BYTES * is_gated
    return {
        "labels": spec["labels"][:-1],
        "wear": options.wear,
        "gate": is_gated,
        "periods": dict(zip(spec["labels"][:-1], spec["periods"], strict=False)),
        **describe_classifier(spec),
        "rate_hz": spec["rate_hz"],
        "budget_ms": None if options.budget_ms == math.inf else options.budget_ms,
        **costs,
    }


def _samples(
    recordings: Sequence[Recording], sets: Sequence[list[TrueSet]], spec: Description
) -> dict[str, NDArray[np.int16]]:
    """The start of each exercise's first set."""
    rate_hz, found = spec["rate_hz"], {}
    for recording, own in zip(recordings, sets, strict=True):
        wanted = [each for each in own if each.label in spec["labels"] and each.label not in found]
        for start, frames in runs_of(recording, spec) if wanted else ():
            for each in wanted:
                first, end = (max(0, round(time_s * rate_hz) - start) for time_s in each[:2])
                if len(frames[first:end]) > 3 * rate_hz and each.label not in found:
                    found[each.label] = frames[first:end][: _SAMPLE_S * rate_hz]
    return found
