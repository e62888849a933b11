"""Trains and evaluates a movement model."""

import math
from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from joblib import delayed

from ....edge.errors import InputError
from ....edge.model import Model
from ...budget.account import account
from ...classifiers import family_for_events
from ...host.replay import Said, timed_events
from ...modelfile.file import ModelFile
from ...modelfile.provenance import held_out
from ...recordings import Recording
from ...validation import splits, truth
from ...validation.jobs import counted
from .. import wearing
from ..base import Outcome, Progress
from ..front_end import name_of
from ..pipeline.folds import Division, Fold, fit_folds, replayed
from ..pipeline.outcome import described, first_spans, pack
from . import fitting
from .cutting import Cut, cut
from .options import MovementOptions
from .plan import BACKGROUND, draft_description
from .scoring import Tally

# Varied copies, for about this many movements in all, within these bounds.
_MOVEMENTS = 18_000
_COPIES = (2, 60)
_CONTEXT_S = 14  # how far a cut's features reach back


def train(recordings: Sequence[Recording], options: MovementOptions, progress: Progress) -> Outcome:
    warnings: list[str] = []
    spec = draft_description(recordings, options, warnings)
    fitting.sizing(spec, options).check(family_for_events(options))
    labels = spec["labels"][:-1]
    spans = [truth.spans(recording, labels) for recording in recordings]
    if long := sorted({each.label for own in spans for each in own if each.end_s - each.start_s > 15}):
        warnings.append(
            f"{', '.join(long)} can last over 15 s, which is no short movement. Name the movements with "
            "--only."
        )
    copies = int(np.clip(_MOVEMENTS // sum(map(len, spans)), *_COPIES)) if options.augment else 0
    background, options = options.background, replace(options, background=())
    plans = [(*pair, copies) for pair in zip(recordings, spans, strict=True)]
    plans += [(each, [], _background_copies(recordings, background, copies)) for each in background]
    jobs = [
        delayed(cut)(recording, own, number, spec, count, options.seed)
        for number, (recording, own, count) in enumerate(plans)
    ]
    cuts = Cut.joined(list(counted("Cutting movements", jobs, progress)))
    if not _learnable(cuts, everything := _division(cuts, [])):
        raise InputError(
            f"{name_of(recordings)}: the labelled movements and other motion cannot both be found in it. "
            "Record several of each movement with a pause around them, and some time without any."
        )
    split = splits.split_streams(recordings, labels)
    warnings += [splits.untestable_warning(label, split.by) for label in split.untestable]
    divisions = [_division(cuts, fold) for fold in splits.with_background(split, recordings, background)]
    divisions = [division for division in divisions if _learnable(cuts, division)]
    trained, folds = fit_folds(partial(fitting.fit, cuts, spec, options), everything, divisions, progress)
    warnings += [
        f"the segmenter never cuts {label!r}, so the model cannot learn it"
        for label in labels
        if label not in trained.spec["labels"]
    ]
    costs = account(trained.spec, options.compress)
    costs["predicted_cpu_ms_per_s"] = costs.pop("predicted_decision_ms")
    costs["predicted_ram_bytes"] += fitting.extra_bytes(trained.spec)
    report = {
        **described(trained, options),
        **_score(folds, recordings, labels, split.untestable, options.wear or "fixed", progress),
        "background": _score_background(folds, recordings, background, progress),
        **splits.described(split.by, len(folds)),
        **costs,
        "warnings": warnings,
    }
    samples = first_spans(recordings, spans, trained.spec, length_s=(0, 10), margins_s=(1, 3))
    test_frames = next(iter(samples.values()))[: 7 * spec["rate_hz"]]
    return Outcome(pack(trained, report, test_frames, samples, recordings), report)


def evaluate(
    file: ModelFile, recordings: Sequence[Recording], only: Sequence[str], ignore: Sequence[str]
) -> dict[str, Any]:
    known = [label for label in file.model.labels if label != BACKGROUND]
    wanted = truth.wanted(sorted({*truth.labels_in(recordings), *known}), only, ignore)
    labels, tally = [label for label in known if label in wanted], Tally()
    for recording in recordings:
        tally.add(recording, timed_events(file.model, recording), labels)
    return {"task": "movement", **tally.scores(labels), **held_out(file, recordings)}


def _background_copies(recordings: Sequence[Recording], background: Sequence[Recording], copies: int) -> int:
    """So many that the background lasts half as long as the rest. Hours of it would drown the movements."""
    own_s, other_s = (sum(each.duration_s for each in group) for group in (recordings, background))
    return min(copies, math.ceil(copies * own_s / max(2 * other_s, 1)))


def _division(cuts: Cut, held_out: splits.HeldOut) -> Division:
    """It learns from the cuts that share no sample with what is held out."""
    return Division(~splits.within(held_out, cuts.source, cuts.time_s, _CONTEXT_S, _CONTEXT_S), held_out)


def _learnable(cuts: Cut, division: Division) -> bool:
    return len(np.unique(cuts.label[division.learnt & (cuts.strength == 0)])) > 1


def _events_each_way(wear: str, model: Model, recording: Recording) -> list[list[Said]]:
    """The first way of wearing is the one that was recorded."""
    return [timed_events(model, wearing.worn(recording, signs)) for signs in wearing.SIGNS[wear]]


def _score(
    folds: Sequence[Fold],
    recordings: Sequence[Recording],
    labels: list[str],
    untestable: list[str],
    wear: str,
    progress: Progress,
) -> dict[str, Any]:
    tallies = [Tally() for _ in wearing.SIGNS[wear]]
    for fold, number, ways in replayed(partial(_events_each_way, wear), folds, recordings, progress):
        scored = [
            label for label in labels if label in fold.trained.spec["labels"] or label not in untestable
        ]
        for tally, events in zip(tallies, ways, strict=True):
            for within_s in fold.held_out[number]:
                tally.add(recordings[number], events, scored, within_s)
    scores = [tally.scores(labels) for tally in tallies]
    return scores[0] | {"worst_way_f1": min(each["f1"] for each in scores) if tallies[0].true else None}


def _score_background(
    folds: Sequence[Fold],
    recordings: Sequence[Recording],
    background: Sequence[Recording],
    progress: Progress,
) -> dict[str, float] | None:
    tally, folds = Tally(), [replace(fold, held_out=fold.held_out[len(recordings) :]) for fold in folds]
    for _, number, events in replayed(timed_events, folds, background, progress) if background else ():
        tally.add_background(background[number], events)
    return tally.false_events() if tally.seconds else None
