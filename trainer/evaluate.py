"""Scores a finished model on recordings, and says how new they are to it."""

import hashlib
from collections.abc import Iterable, Sequence
from typing import Any

import pandas as pd

from ..edge.errors import InputError
from . import host, scoring, truth
from .feed import counts
from .modelfile import ModelFile
from .options import Frequency
from .recordings import Recording


def fingerprint(recording: Recording) -> str:
    """Recognises a recording under another name or in another format."""
    accelerometers = [name for name in recording.channels if name[:-2].endswith("acc")]
    return hashlib.sha256(counts(recording, sorted(accelerometers)).tobytes()).hexdigest()[:16]


def people_in(recordings: Iterable[Recording]) -> list[str]:
    return sorted({name for recording in recordings for name in recording.subjects.dropna().unique()})


def evaluate(
    file: ModelFile,
    recordings: Sequence[Recording],
    frequency_hz: Frequency | None,
    only: Sequence[str],
    ignore: Sequence[str],
) -> dict[str, Any]:
    model = file.model
    table = pd.concat(
        [scoring.judged(model, recording, frequency_hz) for recording in recordings], ignore_index=True
    )
    present = truth.labels_in(recordings)
    table = table[table["truth"].isin(truth.wanted(sorted({*present, *model.labels}), only, ignore))]
    taught = table["truth"].isin(model.labels)
    if not taught.any():
        if not any(len(host.decisions(model, recording).end) for recording in recordings):
            raise InputError(host.too_short(model, recordings[0]))
        found = f"its labels are {', '.join(present)}" if present else "it has no labels"
        raise InputError(
            f"{recordings[0].path}: no window has one of the model's labels ({', '.join(model.labels)}); "
            f"{found}. `wearkit run` classifies a recording without scoring it."
        )
    others = {
        str(label): {"windows": len(rows), "unknown_share": float(rows["said"].isna().mean())}
        for label, rows in table[~taught].groupby("truth")
    }
    scores = scoring.scores(table[taught], model.labels)
    return {"task": model.spec["task"], **scores, **held_out(file, recordings), "other_labels": others}


def held_out(file: ModelFile, recordings: Sequence[Recording]) -> dict[str, str]:
    training = file.host.get("training")
    if training is None:
        return {
            "split": "unknown",
            "split_detail": "this copy of the model does not say what it was trained on",
        }
    again = sum(fingerprint(recording) in training["recordings"] for recording in recordings)
    if again:
        detail = f"optimistic: the model was trained on {again} of these {len(recordings)} recordings"
        return {"split": "none", "split_detail": detail}
    named = training["people"] and not any(recording.subjects.isna().all() for recording in recordings)
    if named and not set(people_in(recordings)) & set(training["people"]):
        return {"split": "person", "split_detail": "people whom training never saw"}
    return {
        "split": "recording",
        "split_detail": "recordings that training never saw, perhaps of people whom it did",
    }
