"""The demo's data: smartwatch recordings of shoulder physiotherapy (Burns et al., 2018), from seglearn."""

import importlib.util
from pathlib import Path

import numpy as np
import pandas as pd

from ...edge.errors import InputError
from .recording import STANDARD_GRAVITY, Recording

_RATE_HZ = 50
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
