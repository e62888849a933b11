"""Scores a finished exercise model on recordings."""

from collections.abc import Sequence
from typing import Any

from ...modelfile.file import ModelFile
from ...modelfile.provenance import held_out
from ...recordings import Recording
from ...validation import truth
from ..base import Scoring
from .misses.diagnosis import missed_sets
from .plan import BACKGROUND
from .scoring import Tally, events_of
from .truth import true_sets


def evaluate(file: ModelFile, recordings: Sequence[Recording], scoring: Scoring) -> dict[str, Any]:
    """A label that the model lacks is background, unless `--ignore` names it. Then it is not scored."""
    known = [label for label in file.model.labels if label != BACKGROUND]
    present = sorted({*truth.labels_in(recordings), *known})
    wanted = truth.wanted(present, scoring.only, scoring.ignore)
    labels = [*known, *truth.matching(present, scoring.ignore, "--ignore")]
    tally, missed = Tally(), []
    for recording, true in zip(
        recordings, true_sets(recordings, labels, scoring.counts, may_be_unlabelled=True), strict=True
    ):
        events = events_of(file.model, recording)
        tally.add(recording, events, true)
        missed += missed_sets(file, recording, events, true, wanted)
    tally.sets = [row for row in tally.sets if row[1] in wanted]
    scores = {**tally.scores(), "missed": missed}
    return {"task": file.model.spec["task"], **scores, "labels": known, **held_out(file, recordings)}
