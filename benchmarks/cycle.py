"""Cycle models: periods, phase error, counts and changes, with ruptures as an offline reference.

python benchmarks/cycle.py DATA
"""

import sys
import tempfile
import time
from collections.abc import Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import ruptures
from numpy.typing import NDArray
from scipy.signal import butter, hilbert, periodogram, sosfiltfilt
from scipy.spatial.transform import Rotation

import wearkit
from wearkit.interface.api.run import replayed_events
from wearkit.interface.io.reading import read
from wearkit.trainer.host.feed import UNITS
from wearkit.trainer.modelfile.file import ModelFile, amended, decode
from wearkit.trainer.recordings import Recording
from wearkit.trainer.tasks.cycle import training
from wearkit.trainer.tasks.cycle.options import CycleOptions
from wearkit.trainer.tasks.wearing import SIGNS

Floats = NDArray[Any]

RATE_HZ = 50
AXES = ("acc_x", "acc_y", "acc_z")
OTHERS = ("jogging", "biking", "standing", "upstairs", "downstairs")
SPLICES_S = range(40, 160, 12)


def recording(values: Floats) -> Recording:
    blank = pd.Categorical([None] * len(values))
    return Recording(
        "made", np.arange(len(values)) / RATE_HZ, AXES, values[:, :3].astype(np.float32), blank, blank
    )


def trained(source: Recording, **options: Any) -> Any:
    return training.train([source], CycleOptions(**options).settled(), lambda *_: None)


def events(file: ModelFile, source: Recording, kind: str) -> list[dict[str, Any]]:
    return [each for each in replayed_events(file, [source], "host", None) if each["type"] == kind]


def papers_recordings(data: Path) -> None:
    for source in read(data / "cycles", {}):
        outcome = trained(source)
        file, own = decode(outcome.model_bytes), outcome.report["trajectories"][0]
        cycles = events(file, source, "cycle")
        print(
            f"{Path(source.path).stem}: period {own['period_s']} s, dimension {own['dimension']}, MAPE "
            f"{own['mape'][own['dimension'] - 1]:.1%}; {len(cycles)} cycles from {cycles[0]['start']:.1f} to "
            f"{cycles[-1]['end']:.1f} s, "
            f"{len(events(file, source, 'change'))} changes; phase error "
            f"{phase_error(*outcome.diagnostics[training.UNLABELLED][:1]):.1%}"
        )


def phase_error(motion: training.Motion) -> float:
    """One real cycle, repeated at a tempo that steps between 0.85 and 1.15, with noise of 0.5 m/s².

    The model learns it at an even tempo, which also shows where it puts phase 0.
    """
    run, start, end = motion.cycles[len(motion.cycles) // 2]
    cycle, random = (
        motion.runs[run][round(start) : round(end)] / UNITS["acc"]["counts_per_unit"],
        np.random.default_rng(0),
    )

    def repeated(tempo: Floats) -> tuple[Floats, Recording]:
        phase = np.cumsum(tempo) / len(cycle)
        values = np.column_stack(
            [np.interp(phase, np.arange(len(cycle)) / len(cycle), axis, period=1) for axis in cycle.T]
        )
        return phase, recording(values + random.normal(0, 0.5, values.shape))

    def lags(phase: Floats, source: Recording) -> Floats:
        said = events(file, source, "phase")[4 * len(cycle) // file.model.spec["bin"] :]
        true = np.interp([each["end"] for each in said], source.time_s, phase)
        return np.asarray(np.array([each["phase"] for each in said], float) - true)

    even = repeated(np.ones(30 * RATE_HZ))
    file = amended(decode(trained(even[1]).model_bytes), phase=True)
    zero = np.angle(np.nanmean(np.exp(2j * np.pi * lags(*even)))) / (2 * np.pi)
    errors = lags(*repeated(np.repeat([1, 1.15, 0.85, 1, 0.85, 1.15, 1], 10 * RATE_HZ))) - zero
    return float(np.nan_to_num(np.abs((errors + 0.5) % 1 - 0.5), nan=0.5).mean())


def strides(gyroscope: Floats) -> float:
    """Turns of the thigh's swing: the main axis of rotation, band-passed about its lowest strong line."""
    swing = gyroscope @ np.linalg.svd(gyroscope - gyroscope.mean(axis=0), full_matrices=False)[2][0]
    hertz, power = periodogram(swing, RATE_HZ)
    line = hertz[(power * ((hertz > 0.5) & (hertz < 1.25))).argmax()]
    angle = np.unwrap(
        np.angle(
            hilbert(
                sosfiltfilt(butter(2, [0.7 * line, 1.35 * line], "band", fs=RATE_HZ, output="sos"), swing)
            )
        )
    )
    return float(angle[-1] - angle[0]) / (2 * np.pi)


def offline_miss_s(values: Floats, at_s: float) -> float:
    """ruptures is told that there is one change, and sees both sides of it."""
    magnitude = np.linalg.norm(values[:, :3], axis=1, keepdims=True)
    return float(
        abs(ruptures.KernelCPD("rbf", min_size=RATE_HZ).fit(magnitude).predict(n_bkps=1)[0] / RATE_HZ - at_s)
    )


class Walker(NamedTuple):
    """One person's samples of each activity, and the model of their first 30 s of walking."""

    own: dict[str, Floats]
    file: ModelFile

    @property
    def later(self) -> Floats:
        return self.own["walking"][30 * RATE_HZ :]

    def splices(self, label: str) -> list[Floats]:
        """Each is 10 s of walking, and then 8 s of the other activity."""
        return [
            np.vstack([self.own["walking"][at - 10 * RATE_HZ : at], self.own[label][at : at + 8 * RATE_HZ]])
            for at in (RATE_HZ * at_s for at_s in SPLICES_S)
        ]

    def change(self, spliced: Floats) -> tuple[float, float]:
        """The delay in detecting the splice, and the error in its moment."""
        found = [each for each in events(self.file, recording(spliced), "change") if each["end"] > 10]
        return (found[0]["end"] - 10, abs(found[0]["start"] - 10)) if found else (np.inf, np.inf)


def walkers(folder: Path, wear: str | None = None) -> list[Walker]:
    people = [
        {label: person.values[np.asarray(person.labels == label)] for label in ("walking", *OTHERS)}
        for person in read(folder, {})
    ]
    return [
        Walker(own, decode(trained(recording(own["walking"][: 30 * RATE_HZ]), wear=wear).model_bytes))
        for own in people
    ]


def walking(people: Sequence[Walker], reference: bool = True) -> None:
    errors = [
        len(events(each.file, recording(each.later), "cycle")) / strides(each.later[:, 3:6]) - 1
        for each in people
    ]
    print("Count against the gyroscope, %:", np.round(100 * np.array(errors), 1))
    print("| Into | Within 3 s | Median delay | Median error of the moment | The same for ruptures |")
    for label in OTHERS:
        rows = [
            (*each.change(spliced), offline_miss_s(spliced, 10) if reference else 0)
            for each in people
            for spliced in each.splices(label)
        ]
        medians = " | ".join(f"{value:.2f} s" for value in np.median(rows, axis=0))
        print(f"| {label} | {np.mean([row[0] <= 3 for row in rows]):.0%} | {medians} |")


def stairs(people: Sequence[Walker], turn: Floats) -> str:
    """The changes to stairs that are caught within 3 s, and the false ones, with the sensor turned."""
    up, down = (
        np.mean(
            [each.change(spliced[:, :3] @ turn)[0] <= 3 for each in people for spliced in each.splices(label)]
        )
        for label in ("upstairs", "downstairs")
    )
    false = [len(events(each.file, recording(each.later[:, :3] @ turn), "change")) for each in people]
    minutes = sum(len(each.later) for each in people) / RATE_HZ / 60
    return (
        f"up {up:.0%}, down {down:.0%}; false changes {false}, or {3 * sum(false) / minutes:.2f} in 3 minutes"
    )


def wearings(people: Sequence[Walker]) -> None:
    print("The people whom the thresholds were chosen on:", stairs(people[::2], np.eye(3)))
    print("The others:", stairs(people[1::2], np.eye(3)))
    # A splice breaks the phase, and that alone should not count as a change.
    same = [
        Walker(each.own | {"same": np.roll(each.own["walking"], 1234, axis=0)}, each.file) for each in people
    ]
    caught = [each.change(spliced)[0] <= 3 for each in same for spliced in each.splices("same")]
    print(f"From walking to other walking: {np.mean(caught):.0%}")
    for signs in SIGNS["pocket"]:
        print(f"Worn {signs}:", stairs(people, np.diag(signs)))
    print("Worn askew:", stairs(people, Rotation.from_euler("xyz", [40, 25, 70], degrees=True).as_matrix()))


def background(people: Sequence[Walker]) -> None:
    """The first half of each other activity is the background, and the second half is the test."""
    counts = np.zeros((2, 2), int)
    for each in people:
        halves = [np.array_split(each.own[label], 2) for label in OTHERS]
        shown = recording(each.own["walking"][: 30 * RATE_HZ])
        wary = decode(trained(shown, background=[recording(first) for first, _ in halves]).model_bytes)
        for row, file in zip(counts, (each.file, wary), strict=True):
            row[0] += sum(len(events(file, recording(second), "cycle")) for _, second in halves)
            row[1] += len(events(file, recording(each.later), "cycle"))
    print(f"Cycles in other activities, and in walking: {counts[0]} without background, {counts[1]} with it")


def main() -> None:
    data = Path(sys.argv[1])
    papers_recordings(data)
    pocket, wrist = walkers(data / "daily-pocket"), walkers(data / "daily-wrist")
    walking(pocket)
    wearings(pocket)
    background(pocket)
    print("On the wrist:", stairs(wrist, np.eye(3)))
    print("With --wear wrist:", stairs(walkers(data / "daily-wrist", "wrist"), np.eye(3)))
    background(wrist)
    with tempfile.TemporaryDirectory() as scratch:
        model, started = Path(scratch, "model.wkm"), time.perf_counter()
        wearkit.train(data / "cycles" / "bike.csv", model, task="cycle")
        print(f"Training on 122 s at 500 Hz: {time.perf_counter() - started:.1f} s")
        wearkit.train(data / "cycles" / "walk-30s.csv", model, task="cycle")
        print(wearkit.bench(model), wearkit.verify(model, data / "cycles" / "walk-10m.csv"))


if __name__ == "__main__":
    main()
