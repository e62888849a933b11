"""Learns the tube that the runtime follows: a motion's mean trajectory, and a wall around it."""

from array import array
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import uniform_filter1d

from ....edge.description import Description, TubeDescription
from ....edge.frontend.bins import ORIGIN, Bins
from ....edge.frontend.stream import Stream
from ....edge.tasks.cycle.tube import GAIN, LEVEL, MASK, PHASES, SPEED, STEP, SUMS, WALL, WINDOW, fit
from ...host.jit import compile_kernel
from . import trajectory
from .marks import Cycle
from .options import CycleOptions
from .trajectory import Floats

Frames = NDArray[np.int16]

GAMMA = 3.0
# Shares of the trajectory's radius. Half a minute does not show all the ways in which a motion varies, and
# rest, which lies a radius away, has to be outside.
_LEAST_SPREAD, _WIDEST = 0.15, 0.68
_DEVIATION = 160  # what the signal's deviation is scaled to
_PATIENCE_S, _PATIENCE_CYCLES = 2.0, 0.6
# A lean counts from 1/16 g, or from 3 times the posture's usual wobble, and must outlast a turn.
_LEAST_LEAN, _WOBBLES = 64, 3
_LEAN_S, _LEAN_CYCLES = 1.3, 1.15
_WRIST_LEAN_S = 2.5  # an arm also gestures while its owner walks on
_MOST_CYCLES = 600
_COMPONENTS = 10  # the fewest that tell another motion from this one, which takes more than finding its phase


@dataclass(frozen=True)
class Tube:
    """`about` and `table` go to the device.

    `explained` is the share of the variance that phase accounts for.
    """

    about: TubeDescription
    table: NDArray[np.uint16]
    trajectory: trajectory.Trajectory
    explained: float


class _Signal(Bins):
    def __init__(self, spec: Description) -> None:
        super().__init__(spec, [spec["channel"]], 0, 1, compile_kernel)
        self.values = array("H", bytes(2 * ORIGIN))

    def step(self) -> None:
        self.advance()
        self.values.append(self.history[(self.count - 1) & self.mask])


def binned(frames: Frames, spec: Description) -> "array[int]":
    """The runtime's signal, by bin number."""
    signal = _Signal(spec)
    Stream(signal, spec["rate_hz"], compile_kernel).push(array("h", frames.tobytes()), len(frames))
    return signal.values


def learn(runs: Sequence[Frames], cycles: Sequence[Cycle], spec: Description, options: CycleOptions) -> Tube:
    kernel, gamma = options.kernel or "rbf", options.gamma or GAMMA
    lean_s = _WRIST_LEAN_S if options.wear == "wrist" else _LEAN_S
    size = spec["bin"]
    period = float(np.median([each.end - each.start for each in cycles])) / size
    # A window reaches into the cycle before, so the first of a stretch has none, unless there are few others.
    ends = {(run, end) for run, _, end in cycles}
    later = [each for each in cycles if (each.run, each.start) in ends]
    chosen = later if len(later) > 1 else list(cycles)
    chosen = chosen[:: 1 + len(chosen) // _MOST_CYCLES]
    signals = {run: binned(runs[run], spec) for run in {each.run for each in chosen}}
    places = [
        (
            signals[run],
            ORIGIN + at,
            round(256 * (end - start) / size / WINDOW),
            ((at + 0.5) * size - start) / (end - start),
        )
        for run, start, end in chosen
        for at in range(round(start / size), min(round(end / size), len(signals[run]) - ORIGIN))
    ]
    values = np.array([signal[number] for signal, number, _, _ in places]) - 32768
    level, gain = round(values.mean()), int(np.clip(1024 * _DEVIATION / max(values.std(), 1), 1, 32767))
    # With no components and no usual step, the kernel makes one window, and finds nothing.
    state = array("i", [0] * (SPEED + 1))
    state[MASK], state[LEVEL], state[GAIN] = 2**30 - 1, 32768 + level, gain
    empty, scratch, rows = array("H", [32768] * 2 * PHASES), array("i", [0] * SUMS), array("i")
    for signal, number, step, _ in places:
        state[STEP] = step
        compile_kernel(fit)(state, signal, empty, scratch, number)
        rows += scratch[:WINDOW]
    windows = np.array(rows, np.float64).reshape(-1, WINDOW) - 1024
    fitted = trajectory.fit(windows, np.array([each[3] for each in places]), level * gain / 1024, kernel)

    kept = max(fitted.dimension, _COMPONENTS)
    points = _with_rest(fitted.points[:, :kept], windows)
    mean = fitted.weights @ points
    radius = np.linalg.norm(mean[:, :-1], axis=1)
    radius[:] = np.sqrt((radius**2).mean())
    wall = (
        gamma * np.maximum(trajectory.spread(fitted.weights, points, fitted.phases), _LEAST_SPREAD * radius)
    ).clip(1, _WIDEST * radius)
    about: TubeDescription = {
        "dimension": fitted.dimension,
        "components": kept,
        "step": int(np.clip(round(256 * period / WINDOW), 32, 16384)),
        "level": level,
        "gain": gain,
        "width": max(1, round(256 * float(((wall / radius) ** 2).mean()))),
        "patience": round(max(_PATIENCE_S * spec["rate_hz"] / size, _PATIENCE_CYCLES * period)),
        "guard": {
            "lean": max(_LEAST_LEAN, round(_WOBBLES * _wobble(runs, chosen, round(period * size)))),
            "patience": round(max(lean_s * spec["rate_hz"] / size, _LEAN_CYCLES * period)),
            "entry": WALL,
            "cycles": 1,
        },
    }
    table = np.append(4096 * fitted.components[:kept], np.column_stack([mean, wall]))
    explained = float((fitted.mean**2).sum(axis=1).mean() / (windows**2).sum(axis=1).mean())
    return Tube(about, (np.rint(table) + 32768).astype(np.uint16), fitted, explained)


def _wobble(runs: Sequence[Frames], cycles: Sequence[Cycle], period: int) -> float:
    """The median distance of one period's mean acceleration from that of six, in 1,024ths of g."""
    distances = {}
    for run in {each.run for each in cycles}:
        near, far = (uniform_filter1d(runs[run] / 4, count * period, axis=0) for count in (1, 6))
        distances[run] = np.linalg.norm(near - far, axis=1)
    return float(
        np.median(np.concatenate([distances[run][int(start) : int(end)] for run, start, end in cycles]))
    )


def _with_rest(points: Floats, windows: Floats) -> Floats:
    rest = (windows**2).sum(axis=1) - (points**2).sum(axis=1)
    return np.column_stack([points, np.sqrt(rest.clip(min=0))])
