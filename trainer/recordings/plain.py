"""The plain layout: time,acc_x,acc_y,acc_z[,gyr_x,gyr_y,gyr_z][,label][,subject]."""

import re
import zlib
from pathlib import Path

import numpy as np
import pandas as pd

from ...edge.errors import InputError
from .recording import Recording

_CHANNEL = re.compile(r"([a-z0-9]+_)?(acc|gyr|mag)_[xyz]")
_LAYOUT = "time,acc_x,acc_y,acc_z, then optionally gyr_x,gyr_y,gyr_z,label,subject"


def read_plain(path: Path) -> Recording:
    try:
        text = dict.fromkeys(("label", "subject"), "category")
        table = pd.read_csv(path, dtype=text, keep_default_na=False, na_values=[""], low_memory=False)
    except (ValueError, OSError, EOFError, zlib.error) as error:
        raise InputError(
            f"{path}: cannot be read as CSV ({error}). Expected the columns {_LAYOUT}."
        ) from error
    sensors = dict.fromkeys(name[:-2] for name in table.columns if _CHANNEL.fullmatch(name))
    if not any(name.endswith("acc") for name in sensors):
        sensors["acc"] = None
    channels = [f"{sensor}_{axis}" for sensor in sensors for axis in "xyz"]
    missing = [name for name in ("time", *channels) if name not in table.columns]
    if missing:
        raise InputError(f"{path}: has no column {', '.join(missing)}. Expected {_LAYOUT}.")

    numbers = table[["time", *channels]].apply(pd.to_numeric, errors="coerce").to_numpy(np.float64)
    usable = np.isfinite(numbers).all(axis=1)
    if not usable.any():
        raise InputError(f"{path}: has no row of numbers.")
    warnings = (
        [] if usable.all() else [f"left out {(~usable).sum()} rows with a missing or unreadable number"]
    )
    time_s = numbers[usable, 0] - numbers[usable, 0][0]
    steps = np.diff(time_s, prepend=0)
    if (steps < 0).any():
        warnings.append(f"time jumps back {(steps < 0).sum()} times; each jump is treated as a gap of 1 s")
        time_s += np.cumsum(np.where(steps < 0, 1 - steps, 0))
    labels, subjects = (
        pd.Categorical(table[name][usable] if name in table else [None] * len(time_s)) for name in text
    )
    values = numbers[usable, 1:].astype(np.float32)
    return Recording(str(path), time_s, tuple(channels), values, labels, subjects, tuple(warnings))


def plain_csv(recording: Recording) -> bytes:
    table = pd.DataFrame(recording.values, columns=list(recording.channels))
    table.insert(0, "time", recording.time_s.round(6))
    for name, column in (("label", recording.labels), ("subject", recording.subjects)):
        if column.notna().any():
            table[name] = column
    return table.to_csv(index=False, lineterminator="\n").encode()
