"""Trains an activity model: one in each fold for the score, and then the one to keep."""

import math
from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
import pandas as pd
from joblib import delayed

from ....edge.description import Description
from ....edge.errors import InputError
from ...budget.account import account
from ...modelfile.provenance import people_in
from ...modelfile.samples import label_samples
from ...recordings import Recording
from ...validation import splits, truth
from ...validation.jobs import counted
from ..base import Outcome, Progress
from ..front_end import BACKGROUND, name_of
from ..pipeline.fitting import Trained
from ..pipeline.folds import Division, Fold, fit_folds, replayed
from ..pipeline.outcome import described, pack
from . import background, scoring
from . import examples as example_table
from .decisions import rounding_loss
from .diagnostics.studies import Diagnostics
from .examples import Examples, example_hop, held_out_rows, learnable, reach_samples, times_of
from .fit import affordable, fit
from .options import ActivityOptions
from .plan import draft_description

# Varied copies fill the table up to about this many rows, within these bounds.
_ROWS = 50_000
_COPIES = (1, 8)
# Background lies all around the activities, and only a network with sharper edges can keep it out.
_BACKGROUND_DECAY_SHARE = 0.1
# It also has far more windows than any one activity, and would win every close call.
_BACKGROUND_ODDS = 0.6
_SAMPLE_S = 6


def train(
    recordings: Sequence[Recording],
    options: ActivityOptions,
    progress: Progress,
    spared: Collection[str] = (),
) -> Outcome:
    """The people in `spared` take part in the scoring, but the model that is kept never sees them."""
    warnings: list[str] = []
    spec = draft_description(recordings, options, warnings)
    options = affordable(spec, options, warnings)
    truth.matching(spec["labels"], options.static or (), "--static")
    examples = examples_of(recordings, spec, options, progress, warnings)
    if options.background:
        options = replace(options, decay_share=_BACKGROUND_DECAY_SHARE, last_label_odds=_BACKGROUND_ODDS)
    recordings, options = _labelled(recordings, spec, options), replace(options, background=())
    split = splits.split(examples)
    untestable = [spec["labels"][label] for label in split.untestable]
    warnings += [splits.untestable_warning(label, split.by) for label in untestable if label != BACKGROUND]
    # Decisions at another frequency fall between the examples, so the margin is wider by a hop.
    margin = reach_samples(spec) + example_hop(spec)
    divisions = [
        Division(
            splits.apart_from(examples.end, split.fold == fold, margin),
            times_of(
                examples,
                (split.fold == fold) & ~np.isin(examples.label, split.untestable),
                spec,
                len(recordings),
            ),
        )
        for fold in range(split.count)
    ]
    divisions = [division for division in divisions if len(learnable(examples[division.learnt])) > 1]
    everyone = Division(~np.isin(examples.person, list(map(people_in(recordings).index, spared))), [])
    trained, folds = fit_folds(partial(_fit_rows, examples, spec, options), everyone, divisions, progress)

    scores = _score(recordings, examples, split.by, folds, spec, progress)
    if scores["accuracy"] is None:
        warnings.append("there is too little data to hold any out, so the model has no score")
    report = {**described(trained, options), **scores, **_describe(trained, options), "warnings": warnings}
    seen = [recording for recording in recordings if not recording.subjects.isin(list(spared)).all()]
    return Outcome(_pack(trained, seen, report), report, Diagnostics(examples, spec, options, trained, folds))


def _labelled(
    recordings: Sequence[Recording], spec: Description, options: ActivityOptions
) -> list[Recording]:
    own = [recording for recording in recordings if recording.labels.isin(spec["labels"]).any()]
    return own + background.labelled(options.background)


def examples_of(
    recordings: Sequence[Recording],
    spec: Description,
    options: ActivityOptions,
    progress: Progress,
    warnings: list[str],
) -> Examples:
    """The windows of the recordings and of the background, with every feature of `spec`."""
    recordings, options = _labelled(recordings, spec, options), replace(options, background=())
    people = people_in(recordings)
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
    return Examples.joined([part for own in parts for part in own])


def _fit_rows(examples: Examples, spec: Description, options: ActivityOptions, division: Division) -> Trained:
    return fit(examples[division.learnt], spec, options)


def _score(
    recordings: Sequence[Recording],
    examples: Examples,
    by: str,
    folds: Sequence[Fold],
    spec: Description,
    progress: Progress,
) -> dict[str, Any]:
    tables = []
    for fold, number, table in replayed(scoring.judged, folds, recordings, progress):
        end_s = table["end"].to_numpy() / spec["rate_hz"]
        is_held_out = splits.within(fold.held_out, np.full(len(table), number), end_s)
        tables.append(table[is_held_out & table["truth"].isin(spec["labels"])])
    if not any((table["truth"] != BACKGROUND).any() for table in tables):
        return {"accuracy": None, "macro_f1": None, **splits.described(by, 0)}
    table = pd.concat(tables, ignore_index=True)
    tested = [(fold.trained, examples[held_out_rows(examples, fold.held_out, spec)]) for fold in folds]
    lost = sum(rounding_loss(trained, own, spec) for trained, own in tested)
    is_background = table["truth"] == BACKGROUND
    return {
        **scoring.scores(table[~is_background], [label for label in spec["labels"] if label != BACKGROUND]),
        "background": background.scores(table[is_background]),
        **splits.described(by, len(folds)),
        "folds": len(folds),
        "quantisation_loss": lost / sum(len(own) for _, own in tested),
    }


def _describe(trained: Trained, options: ActivityOptions) -> dict[str, Any]:
    spec, rate_hz = trained.spec, trained.spec["rate_hz"]
    return {
        "validation_accuracy": dict(trained.validation),
        "window_s": spec["window"] / rate_hz,
        "frequency_hz": {"dynamic": rate_hz / spec["hops"][0], "static": rate_hz / spec["hops"][1]},
        "smoothing_s": spec["smoothing"] / rate_hz,
        "static": spec["static"],
        **account(spec, options.compress),
    }


def _pack(trained: Trained, recordings: Sequence[Recording], report: Mapping[str, Any]) -> bytes:
    spec = trained.spec
    found = label_samples(recordings, spec, _SAMPLE_S)
    samples = {label: found[label] for label in spec["labels"] if label in found}
    liveliest = max(
        samples.values(), key=lambda frames: (len(frames) >= spec["window"], frames.var(axis=0).sum())
    )
    test_frames = spec["window"] + min(spec["hops"][0], spec["window"])
    return pack(
        trained, report, np.resize(liveliest, (test_frames, len(spec["inputs"]))), samples, recordings
    )
