"""Trains an activity model: one in each fold for the score, and then the one to keep."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import delayed
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.errors import InputError
from ...budget.account import account, describe_classifier
from ...modelfile.file import in_memory
from ...modelfile.packing import assemble
from ...modelfile.provenance import people_in
from ...modelfile.samples import label_samples
from ...recordings import Recording
from ...validation import splits, truth
from ...validation.jobs import counted
from ..base import Outcome, Progress
from ..front_end import BACKGROUND, name_of
from . import background, scoring
from . import examples as example_table
from .examples import RECORDING_SPACING, Examples, example_hop, learnable, reach_samples
from .fit import Trained, affordable, fit
from .options import ActivityOptions
from .plan import draft_description
from .studies import Diagnostics, Fold

# Varied copies fill the table up to about this many rows, within these bounds.
_ROWS = 50_000
_COPIES = (1, 8)
# Background lies all around the activities, and only a network with sharper edges can keep it out.
_BACKGROUND_DECAY_SHARE = 0.1
# It also has far more windows than any one activity, and would win every close call.
_BACKGROUND_ODDS = 0.6


def train(
    recordings: Sequence[Recording],
    options: ActivityOptions,
    progress: Progress,
    spared: Collection[str] = (),
) -> Outcome:
    """The people in `spared` take part in the scoring, but the model that is kept never sees them."""
    warnings: list[str] = []
    spec, examples = examples_of(recordings, options, progress, warnings)
    usual_ms, options = options.budget_ms, affordable(spec, options)
    if options.budget_ms != usual_ms:
        warnings.append(f"no model fits the usual {usual_ms:g} ms, so the budget is {options.budget_ms:g} ms")
    if options.background:
        options = replace(options, decay_share=_BACKGROUND_DECAY_SHARE, last_label_odds=_BACKGROUND_ODDS)
    recordings, options = _labelled(recordings, spec, options), replace(options, background=())
    people = people_in(recordings)
    split = splits.split(examples)
    untestable = [spec["labels"][label] for label in split.untestable]
    warnings += [splits.untestable_warning(label, split.by) for label in untestable if label != BACKGROUND]
    # Decisions at another frequency fall between the examples, so the margin is wider by a hop.
    margin = reach_samples(spec) + example_hop(spec)
    rests = {fold: splits.apart_from(examples.end, split.fold == fold, margin) for fold in range(split.count)}
    rests = {fold: rest for fold, rest in rests.items() if len(learnable(examples[rest])) > 1}
    everyone = ~np.isin(examples.person, [people.index(name) for name in spared])
    jobs = [delayed(_fit_rows)(examples, rows, spec, options) for rows in (everyone, *rests.values())]
    trained, *fold_models = counted("Selecting and fitting", jobs, progress)

    scores = _score(recordings, examples, split, dict(zip(rests, fold_models, strict=True)), spec, progress)
    if scores["accuracy"] is None:
        warnings.append("there is too little data to hold any out, so the model has no score")
    report = {"task": options.task, **scores, **_describe(trained, options), "warnings": warnings}
    seen = [recording for recording in recordings if not recording.subjects.isin(list(spared)).all()]
    folds = [
        Fold(
            rest,
            _scored(examples, split, fold) & (examples.label != background.index_in(spec["labels"])),
            own,
        )
        for (fold, rest), own in zip(rests.items(), fold_models, strict=True)
    ]
    return Outcome(
        pack(trained, seen, report, options.wear or "fixed"),
        report,
        Diagnostics(examples, spec, options, trained, folds),
    )


def examples_of(
    recordings: Sequence[Recording], options: ActivityOptions, progress: Progress, warnings: list[str]
) -> tuple[Description, Examples]:
    """The description with every candidate feature, and the windows."""
    spec = draft_description(recordings, options, warnings)
    affordable(spec, options)
    truth.matching(spec["labels"], options.static or (), "--static")
    recordings, options = _labelled(recordings, spec, options), replace(options, background=())
    return spec, _cut(recordings, spec, options, people_in(recordings), progress, warnings)


def _labelled(
    recordings: Sequence[Recording], spec: Description, options: ActivityOptions
) -> list[Recording]:
    own = [recording for recording in recordings if recording.labels.isin(spec["labels"]).any()]
    return own + background.labelled(options.background)


def _cut(
    recordings: Sequence[Recording],
    spec: Description,
    options: ActivityOptions,
    people: list[str],
    progress: Progress,
    warnings: list[str],
) -> Examples:
    seconds = sum(each.labels.isin(spec["labels"]).sum() / max(each.rate_hz, 1) for each in recordings)
    wanted = math.ceil(_ROWS / (seconds * spec["rate_hz"] / example_hop(spec))) - 1
    copies = int(np.clip(wanted, *_COPIES)) if options.augment else 0
    jobs = [
        delayed(example_table.cut)(recording, number, spec, people, copies, options)
        for number, recording in enumerate(recordings)
    ]
    parts = list(counted("Measuring windows", jobs, progress))
    window = f"{spec['window'] / spec['rate_hz']:g} s"
    warnings += [
        f"{recording.path} has no labelled stretch as long as a window ({window}), and is not used"
        for recording, own in zip(recordings, parts, strict=True)
        if not own
    ]
    found = sorted({int(label) for own in parts for part in own for label in learnable(part)})
    labels = dict(enumerate(spec["labels"]))
    labels.pop(background.index_in(spec["labels"]), None)
    short = ", ".join(repr(label) for index, label in labels.items() if index not in found)
    if len(labels.keys() & found) < 2:
        raise InputError(
            f"{name_of(recordings)}: every stretch of {short} is shorter than a window ({window}). "
            "Record for longer, or set a shorter --window."
        )
    if short:
        warnings.append(
            f"every stretch of {short} is shorter than a window ({window}), so the model cannot learn it"
        )
    return example_table.join([part for own in parts for part in own])


def _fit_rows(examples: Examples, rows: Any, spec: Description, options: ActivityOptions) -> Trained:
    return fit(examples[rows], spec, options)


def _scored(examples: Examples, split: splits.Split, fold: int) -> NDArray[np.bool_]:
    return np.asarray((split.fold == fold) & ~np.isin(examples.label, split.untestable))


def _score(
    recordings: Sequence[Recording],
    examples: Examples,
    split: splits.Split,
    models: Mapping[int, Trained],
    spec: Description,
    progress: Progress,
) -> dict[str, Any]:
    """Stream each recording through the integer model of each fold that held some of it out."""
    tables = []
    lost = windows = 0
    for done, (fold, trained) in enumerate(models.items(), start=1):
        held_out = examples[_scored(examples, split, fold)]
        windows += len(held_out)
        label_of = trained.labels_in(spec)
        lost += trained.rounding_loss(held_out, label_of)
        model = in_memory(trained.spec, trained.fitted.arrays)
        for number in np.unique(held_out.recording):
            table = scoring.judged(model, recordings[number])
            # A decision belongs to the example that ends with it, or less than a hop before.
            end = table["end"].to_numpy() + number * RECORDING_SPACING
            before = held_out.end[(np.searchsorted(held_out.end, end, side="right") - 1).clip(min=0)]
            own = (before <= end) & (end < before + example_hop(spec))
            tables.append(table[own & table["truth"].isin(spec["labels"])])
        progress("Scoring", done, len(models))
    if not any((table["truth"] != BACKGROUND).any() for table in tables):
        return {"accuracy": None, "macro_f1": None, **splits.described(split.by, 0)}
    table = pd.concat(tables, ignore_index=True)
    is_background = table["truth"] == BACKGROUND
    return {
        **scoring.scores(table[~is_background], [label for label in spec["labels"] if label != BACKGROUND]),
        "background": background.scores(table[is_background]),
        **splits.described(split.by, len(models)),
        "folds": len(models),
        "quantisation_loss": lost / windows,
    }


def _describe(trained: Trained, options: ActivityOptions) -> dict[str, Any]:
    spec, rate_hz = trained.spec, trained.spec["rate_hz"]
    costs = account(spec, options.compress)
    return {
        **describe_classifier(spec),
        "validation_accuracy": trained.tried,
        "rate_hz": rate_hz,
        "window_s": spec["window"] / rate_hz,
        "frequency_hz": {"dynamic": rate_hz / spec["hops"][0], "static": rate_hz / spec["hops"][1]},
        "smoothing_s": spec["smoothing"] / rate_hz,
        "static": spec["static"],
        "wear": options.wear or "fixed",
        "budget_ms": None if options.budget_ms == math.inf else options.budget_ms,
        **costs,
    }


_SAMPLE_S = 6


def pack(trained: Trained, recordings: Sequence[Recording], report: Mapping[str, Any], wear: str) -> bytes:
    spec = trained.spec
    found = label_samples(recordings, spec, _SAMPLE_S)
    samples = {label: found[label] for label in spec["labels"] if label in found}
    liveliest = max(
        samples.values(), key=lambda frames: (len(frames) >= spec["window"], frames.var(axis=0).sum())
    )
    test_frames = spec["window"] + min(spec["hops"][0], spec["window"])
    frames, fitted = np.resize(liveliest, (test_frames, len(spec["inputs"]))), trained.fitted
    return assemble(spec, fitted.arrays, frames, samples, report, recordings, fitted.float_arrays, wear)
