"""Tilt against optical truth, and range of motion on a simulated hinge, through the integer kernels.

python -m benchmarks.tilt DATA
"""

import math
import sys
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from wearkit.edge.frontend.signals import Signals
from wearkit.edge.tasks.exercise.motion_range import turned
from wearkit.trainer.host.feed import UNITS, sensor_type
from wearkit.trainer.host.jit import compile_kernel

from .hinge import COLUMNS, hinge

Numbers = NDArray[Any]

RATE_HZ = 50
BIN_S = 0.08
HINGES = 300


def counts(table: pd.DataFrame) -> Numbers:
    scales = [UNITS[sensor_type(name)]["counts_per_unit"] for name in COLUMNS]
    return np.asarray(np.rint(table[COLUMNS].to_numpy() * scales).clip(-32768, 32767), np.int16)


def description(rate_hz: int) -> Any:
    """A front end whose `grav_*` channels are Madgwick's, with its author's gain."""
    half_turn = 0.5 / rate_hz / UNITS["gyr"]["counts_per_unit"]
    madgwick = [round(0.033 / rate_hz * 2**28), round(half_turn * 2**30)]
    gravity = {"gain_q12": 4096 // rate_hz, "madgwick": madgwick}
    return {"inputs": COLUMNS, "filters": [], "gravity": gravity, "rate_hz": rate_hz}


def derived(signals: Signals, channels: list[str], frames: Numbers) -> Numbers:
    """Every sample of the channels, in counts."""
    samples, ring = array("h", frames.astype(np.int16).tobytes()), np.frombuffer(signals.ring, np.uint16)
    rows, parts, index = np.array([signals.row(name) for name in channels]), [], 0
    while index < len(frames):
        count = signals.take(samples, index, len(frames) - index)
        signals.derive()
        cells = np.arange(signals.head - count, signals.head) & signals.mask
        parts.append(ring[cells[:, None] + rows].astype(int) - 32768)
        index += count
    return np.vstack(parts)


def vectors(
    frames: Numbers,
    sensor: str = "tilt",
    rate_hz: int = RATE_HZ,
    compiler: Callable[..., Any] = compile_kernel,
) -> Numbers:
    channels = [f"{sensor}_{axis}" for axis in "xyz"]
    return derived(Signals(description(rate_hz), channels, 500, compiler), channels, frames)


def angles_deg(one: Numbers, other: Numbers) -> Numbers:
    sine, cosine = np.linalg.norm(np.cross(one, other), axis=-1), (one * other).sum(axis=-1)
    return np.asarray(np.degrees(np.arctan2(sine, cosine)))


def trial_errors_deg(path: Path, sensor: str, merged: int = 1) -> Numbers:
    """The error at each moment with a truth. Each `merged` samples are averaged, which lowers the rate."""
    frames, truth = counts(pd.read_csv(path)), pd.read_csv(path.parents[1] / "tilt-truth" / path.name)
    up = np.full((len(frames), 3), np.nan)
    up[np.rint(truth["time"].to_numpy() * RATE_HZ).astype(int)] = truth[["up_x", "up_y", "up_z"]]
    found = vectors(binned(frames, merged), sensor, RATE_HZ // merged)
    errors = angles_deg(found, binned(up, merged))
    return np.asarray(errors[~np.isnan(errors)])


def binned(values: Numbers, size: int) -> Numbers:
    return np.asarray(values[: len(values) // size * size].reshape(-1, size, values.shape[1]).mean(axis=1))


def history_of(bins: Numbers, length: int = 256, first: int = 0) -> "array[int]":
    """Three rows of `length` cells, with the vectors from bin `first` on."""
    rows = np.zeros((3, length), np.uint16)
    rows[:, (first + np.arange(len(bins))) % length] = np.rint(bins).T + 32768
    return array("H", rows.tobytes())


def hinge_errors(
    sensor: str,
    apart: int,
    *,
    before: int = 2,
    jolt_g: float = 0,
    rate_hz: int = RATE_HZ,
    cases: int = HINGES,
) -> pd.DataFrame:
    """Streams begin in mid-swing, and one period is measured after `before` others.

    A jolt lasts for one sample, at some moment of that period.
    """
    random, size, rows = np.random.default_rng(0), round(BIN_S * rate_hz), []
    for seed in range(cases):
        range_deg, period_s, phase, moment = random.uniform([20, 1, 0, 0], [170, 6, 1, 1])
        table = hinge(range_deg, period_s, before + 3, seed, rate_hz=rate_hz)
        table = table[round(phase * period_s * rate_hz) :].reset_index(drop=True)
        push = random.normal(size=3)
        push *= 9.81 * jolt_g / np.linalg.norm(push)
        table.loc[round((before + moment) * period_s * rate_hz), COLUMNS[:3]] += push
        bins = binned(vectors(counts(table), sensor, rate_hz), size)
        period = period_s * rate_hz / size
        span = bins[round(before * period) :][: math.ceil(period)]
        found = compile_kernel(turned)(history_of(span), 0, 255, 0, len(span), apart) / 10
        rows.append((period_s, abs(found - range_deg)))
    return pd.DataFrame(rows, columns=["period_s", "error_deg"])


def main() -> None:
    paths = sorted(Path(sys.argv[1], "tilt").glob("*.csv.gz"))
    print("RMS error in degrees for trials", ", ".join(path.name[:2] for path in paths))
    for name, sensor, merged in [
        ("Tilt, 50 Hz", "tilt", 1),
        ("Tilt, 25 Hz", "tilt", 2),
        ("Tilt, 10 Hz", "tilt", 5),
        ("Madgwick, 50 Hz", "grav", 1),
        ("Low-pass, 50 Hz", "low", 1),
    ]:
        errors = [trial_errors_deg(path, sensor, merged) for path in paths]
        *own, pooled = (f"{np.sqrt(np.mean(each**2)):.2f}" for each in [*errors, np.concatenate(errors)])
        print(f"{name}: {', '.join(own)}; pooled {pooled}")

    print(f"Error of the range in degrees, on {HINGES} hinges")
    for name, table in {
        "Tilt": hinge_errors("tilt", 0),
        "Tilt, 25 Hz": hinge_errors("tilt", 0, rate_hz=25),
        "Tilt, first period of a stream": hinge_errors("tilt", 0, before=0),
        "Tilt, second period": hinge_errors("tilt", 0, before=1),
        "Tilt, jolt of 6 g": hinge_errors("tilt", 0, jolt_g=6),
        "Madgwick": hinge_errors("grav", 0),
        "Accelerometer": hinge_errors("acc", 0),
        "Accelerometer, jolt": hinge_errors("acc", 0, jolt_g=6),
        "Accelerometer, median": hinge_errors("acc", 1),
        "Accelerometer, median, jolt": hinge_errors("acc", 1, jolt_g=6),
    }.items():
        error, quick = table["error_deg"], table["period_s"] < 2
        print(
            f"{name}: mean {error.mean():.1f}, median {error.median():.1f}, worst {error.max():.1f}; "
            f"mean {error[quick].mean():.1f} for periods under 2 s, {error[~quick].mean():.1f} for the rest"
        )


if __name__ == "__main__":
    main()
