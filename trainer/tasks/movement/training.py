"""Trains and evaluates a movement model."""

import itertools
import math
from collections.abc import Sequence
from dataclasses import astuple, replace
from typing import Any

import numpy as np
from joblib import delayed
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.errors import InputError
from ...budget.account import account, describe_classifier
from ...classifiers import family_for_events
from ...host.feed import resampled
from ...modelfile import packing
from ...modelfile.file import ModelFile, in_memory
from ...modelfile.provenance import held_out
from ...recordings import Recording
from ...validation import splits, truth
from ...validation.jobs import counted
from .. import wearing
from ..base import Outcome, Progress
from ..front_end import name_of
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
    fitting.sizing(spec, options).check([family_for_events(options)])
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
    cuts = list(counted("Cutting movements", jobs, progress))
    if not _learnable(everything := _joined(cuts, [[]] * len(cuts))):
        raise InputError(
            f"{name_of(recordings)}: the labelled movements and other motion cannot both be found in it. "
            "Record several of each movement with a pause around them, and some time without any."
        )
    split = splits.split_streams(recordings, labels)
    warnings += [splits.untestable_warning(label, split.by) for label in split.untestable]
    folds = splits.with_background(split, recordings, background)
    rests = [(fold, rest) for fold in folds if _learnable(rest := _joined(cuts, fold))]
    jobs = [delayed(fitting.fit)(rows, spec, options) for rows in (everything, *(rest for _, rest in rests))]
    (trained, fitted), *others = counted("Selecting and fitting", jobs, progress)
    warnings += [
        f"the segmenter never cuts {label!r}, so the model cannot learn it"
        for label in labels
        if label not in trained["labels"]
    ]

    # The first way of wearing is the one that was recorded.
    ways = {signs: Tally() for signs in wearing.SIGNS[options.wear or "fixed"]}
    tally, elsewhere = next(iter(ways.values())), Tally()
    for (fold, _), (own, own_fitted) in zip(rests, others, strict=True):
        model = in_memory(own, own_fitted.arrays)
        scored = [label for label in labels if label in own["labels"] or label not in split.untestable]
        for recording, intervals in zip(recordings, fold, strict=False):
            for within_s, signs in itertools.product(intervals, ways):
                ways[signs].add(model, wearing.worn(recording, signs), scored, within_s)
        for recording, intervals in zip(background, fold[len(recordings) :], strict=True):
            if intervals:
                elsewhere.add_background(model, recording)
    costs = account(trained, options.compress)
    costs["predicted_cpu_ms_per_s"] = costs.pop("predicted_decision_ms")
    costs["predicted_ram_bytes"] += fitting.extra_bytes(trained)
    report = {
        "task": "movement",
        **tally.scores(labels),
        "background": elsewhere.false_events() if elsewhere.seconds else None,
        "wear": options.wear or "fixed",
        "worst_way_f1": min(each.scores(labels)["f1"] for each in ways.values()) if tally.true else None,
        **splits.described(split.by, len(rests)),
        **describe_classifier(trained),
        "rate_hz": spec["rate_hz"],
        "budget_ms": None if options.budget_ms == math.inf else options.budget_ms,
        **costs,
        "warnings": warnings,
    }
    samples = _samples(recordings, spans, trained)
    test_frames = next(iter(samples.values()))[: 7 * spec["rate_hz"]]
    return Outcome(
        packing.assemble(
            trained,
            fitted.arrays,
            test_frames,
            samples,
            report,
            recordings,
            fitted.float_arrays,
            options.wear or "fixed",
        ),
        report,
    )


def evaluate(
    file: ModelFile, recordings: Sequence[Recording], only: Sequence[str], ignore: Sequence[str]
) -> dict[str, Any]:
    known = [label for label in file.model.labels if label != BACKGROUND]
    wanted = truth.wanted(sorted({*truth.labels_in(recordings), *known}), only, ignore)
    labels, tally = [label for label in known if label in wanted], Tally()
    for recording in recordings:
        tally.add(file.model, recording, labels)
    return {"task": "movement", **tally.scores(labels), **held_out(file, recordings)}


def _background_copies(recordings: Sequence[Recording], background: Sequence[Recording], copies: int) -> int:
    """So many that the background lasts half as long as the rest. Hours of it would drown the movements."""
    own_s, other_s = (sum(each.duration_s for each in group) for group in (recordings, background))
    return min(copies, math.ceil(copies * own_s / max(2 * other_s, 1)))


def _joined(cuts: Sequence[Cut], fold: splits.HeldOut) -> Cut:
    """All the cuts that share no sample with what is held out."""
    parts = []
    for own, intervals in zip(cuts, fold, strict=True):
        apart = np.ones(len(own.time_s), dtype=bool)
        for first_s, last_s in intervals:
            apart &= (own.time_s < first_s - _CONTEXT_S) | (own.time_s > last_s + _CONTEXT_S)
        parts.append([column[apart] for column in astuple(own)])
    return Cut(*map(np.concatenate, zip(*parts, strict=True)))


def _learnable(cuts: Cut) -> bool:
    return len(np.unique(cuts.label[cuts.strength == 0])) > 1


def _samples(
    recordings: Sequence[Recording], spans: Sequence[Sequence[truth.Span]], spec: Description
) -> dict[str, NDArray[np.int16]]:
    """Each label's first movement, from a second before it to three after."""
    rate_hz, found = spec["rate_hz"], {}
    for recording, own in zip(recordings, spans, strict=True):
        wanted = [span for span in own if span.label in spec["labels"] and span.label not in found]
        for start, frames in resampled(recording, spec["inputs"], rate_hz) if wanted else ():
            for span in wanted:
                first = round(span.start_s * rate_hz) - start
                if 0 <= first < len(frames) and span.label not in found:
                    length = round(min(span.end_s - span.start_s, 10) * rate_hz)
                    found[span.label] = frames[max(0, first - rate_hz) : first + length + 3 * rate_hz]
    return found
