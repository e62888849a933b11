"""A known signal, and ways to write it and read it back."""

from pathlib import Path

import numpy as np
import pytest

from wearkit import InputError
from wearkit.trainer.recordings import Hints
from wearkit.trainer.recordings.reader import read_recordings

G = 9.80665
ROWS = 200
TIME = np.arange(ROWS) / 50


def signal(time_s):
    """A gentle walk, as [rows, 6] in SI units."""
    waves = np.sin(2 * np.pi * 1.3 * np.asarray(time_s)[:, None] + np.arange(6))
    return waves * [2, 1, 3, 0.9, 0.5, 0.7] + [0.5, 1, 9.7, 0, 0, 0]


VALUES = signal(TIME)


def lines(header, *columns, separator=","):
    """Each column is an array of one or more columns, or a list of text."""
    blocks = [np.asarray(column).reshape(len(column), -1).astype(str) for column in columns]
    rows = [separator.join(row) for row in np.hstack(blocks)]
    return "".join(f"{line}\n" for line in ([header] if header else []) + rows)


def plain(time_s=TIME, values=VALUES):
    return lines("time,acc_x,acc_y,acc_z,gyr_x,gyr_y,gyr_z", time_s, values)


def write(folder, content, name="data.csv"):
    path = Path(folder, name)
    path.parent.mkdir(parents=True, exist_ok=True)
    path.write_bytes(content.encode() if isinstance(content, str) else content)
    return path


def read_all(*paths, warnings=None, **hints):
    return read_recordings(paths, Hints(**hints), ([] if warnings is None else warnings).append)


def read(*paths, **hints):
    (recording,) = read_all(*paths, **hints)
    return recording


def refusal(*paths, **hints):
    with pytest.raises(InputError) as caught:
        read_all(*paths, **hints)
    return str(caught.value)


def assert_signal(recording, width=6, tolerance=1e-4):
    assert recording.channels == ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")[:width]
    np.testing.assert_allclose(recording.time_s, TIME, atol=2e-6)
    np.testing.assert_allclose(recording.values, VALUES[:, :width], atol=tolerance)


def said(recording):
    return " | ".join(recording.warnings)
