"""The demo's data: smartwatch recordings of shoulder physiotherapy (Burns et al., 2018), from seglearn."""

import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...edge.errors import InputError
from .recording import STANDARD_GRAVITY, Recording

REPETITIONS = 20  # in each set
NOISE = (0.05, 0.05, 0.05, 0.01, 0.01, 0.01)  # of a sensor at rest

_RATE_HZ = 50
_REST_S = 20
_TURN_S = 3
_PAUSE_S = 5.0
_CHANNELS = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
_EXERCISES = {
    "PEN": "pendulum",
    "ABD": "abduction",
    "FEL": "forward elevation",
    "IR": "internal rotation",
    "ER": "external rotation",
    "TRAP": "trapezius extension",
    "ROW": "upright row",
}


def shoulder_recordings() -> list[Recording]:
    """One recording a person: 7 exercises with each arm, in sets of 20, with a pause after each set."""
    package = importlib.util.find_spec("seglearn")
    if package is None or package.origin is None:
        raise InputError("the demo's recordings come with the seglearn package: pip install seglearn==1.2.5")
    # The file is a pickle, trusted as far as the installed package that it belongs to.
    data = np.load(Path(package.origin).parent / "data" / "watch_dataset.npy", allow_pickle=True).item()
    recordings = []
    for person in np.unique(data["subject"]):
        sets = np.flatnonzero(data["subject"] == person)
        lengths = [len(data["X"][index]) for index in sets]
        values = np.concatenate([data["X"][index] for index in sets]).astype(np.float32)
        values[:, :3] *= STANDARD_GRAVITY
        time_s = np.arange(len(values)) / _RATE_HZ + np.repeat(np.arange(len(sets)), lengths) * _PAUSE_S
        labels = np.repeat([_EXERCISES[data["y_labels"][data["y"][index]]] for index in sets], lengths)
        name = f"p{int(person):02d}"
        subjects = pd.Categorical([name] * len(values))
        recordings.append(Recording(name, time_s, _CHANNELS, values, pd.Categorical(labels), subjects))
    return recordings


def as_session(recording: Recording) -> Recording:
    """One person's sets in continuous wear, each with its count.

    The source holds only the sets, so the rests are made up: the arm settles, keeps still, and gets ready.
    """
    starts = np.flatnonzero(np.diff(recording.time_s) > 1) + 1
    sets, names = np.split(recording.values, starts), recording.labels[np.append(0, starts)]
    random = np.random.default_rng(0)
    parts, labels = [_rest(sets[0][0], sets[0][0], random)], ["rest"]
    for at, own in enumerate(sets):
        parts += [own, _rest(own[-1], sets[min(at + 1, len(sets) - 1)][0], random)]
        labels += [str(names[at]), "rest"]
    values, each = np.concatenate(parts), np.repeat(labels, list(map(len, parts)))
    return Recording(
        recording.path,
        np.arange(len(values)) / _RATE_HZ,
        _CHANNELS,
        values,
        pd.Categorical(each),
        pd.Categorical([recording.path] * len(values)),
        set_repetitions=np.where(each == "rest", 0, REPETITIONS).astype(np.int16),
    )


def _rest(
    last: NDArray[np.float32], following: NDArray[np.float32], random: np.random.Generator
) -> NDArray[np.float32]:
    still = np.append(last[:3] * STANDARD_GRAVITY / np.linalg.norm(last[:3]), np.zeros(3))
    knots_s, time_s = (0, 0.5, _REST_S - _TURN_S, _REST_S), np.arange(_REST_S * _RATE_HZ) / _RATE_HZ
    columns = [np.interp(time_s, knots_s, own) for own in zip(last, still, still, following, strict=True)]
    return np.asarray(random.normal(np.transpose(columns), NOISE), dtype=np.float32)
