"""Records what a model was trained on, and tells whether other recordings are new to it."""

import hashlib
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

import numpy as np

from ..host.feed import counts
from ..recordings import Recording
from .file import ModelFile


def fingerprint(recording: Recording) -> str:
    """Recognises a recording under another name or in another format."""
    accelerometers = [name for name in recording.channels if name[:-2].endswith("acc")]
    return hashlib.sha256(counts(recording, sorted(accelerometers)).tobytes()).hexdigest()[:16]


def people_in(recordings: Iterable[Recording]) -> list[str]:
    return sorted({name for recording in recordings for name in recording.subjects.dropna().unique()})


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


_ENOUGH_ROWS = 20_000
_MOVING_M_S2 = 1.0


def levels(recording: Recording, inputs: Sequence[str]) -> dict[str, float]:
    """Each accelerometer's median magnitude, and each gyroscope's rotation for its unit's motion.

    That ratio does not depend on how hard the person moves. At rest it is all noise, and is left out.
    """
    found = {}
    step = max(1, len(recording.time_s) // _ENOUGH_ROWS)
    for sensor in dict.fromkeys(name[:-2] for name in inputs if name in recording.channels):
        own, acc = (
            recording.columns([f"{name}_{axis}" for axis in "xyz"])[::step].astype(np.float64)
            for name in (sensor, sensor[:-3] + "acc")
        )
        magnitude, motion = np.linalg.norm(own, axis=1), np.sqrt(acc.var(axis=0).sum())
        if sensor.endswith("acc"):
            found[sensor] = float(np.median(magnitude))
        elif motion > _MOVING_M_S2:
            found[sensor] = float(np.sqrt(np.mean(magnitude**2)) / motion)
    return found


def usual_levels(recordings: Sequence[Recording], inputs: Sequence[str]) -> dict[str, list[float]]:
    """The least and the most of each level, to keep with a model."""
    seen: dict[str, list[float]] = {}
    for recording in recordings:
        for sensor, level in levels(recording, inputs).items():
            seen.setdefault(sensor, []).append(float(f"{level:.3g}"))
    return {sensor: [min(values), max(values)] for sensor, values in seen.items()}


def combined(earlier: Mapping[str, Any], later: Mapping[str, Any]) -> dict[str, Any]:
    """The `training` entry of a model that was trained twice."""
    seen: dict[str, list[float]] = {}
    for sensor, ends in (*earlier.get("levels", {}).items(), *later["levels"].items()):
        seen.setdefault(sensor, []).extend(ends)
    return {
        "people": sorted({*earlier["people"], *later["people"]}),
        "recordings": list(dict.fromkeys([*earlier["recordings"], *later["recordings"]])),
        "levels": {sensor: [min(values), max(values)] for sensor, values in seen.items()},
    }
