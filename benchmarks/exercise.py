"""Exercise models on people they never saw, worn in each of the four ways, and their cost.

python -m benchmarks.exercise DATA [gym|floor|back|slow-gym|taught|demo|range]...
"""

import logging
import sys
import tempfile
import threading
import time
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager, suppress
from dataclasses import replace
from pathlib import Path

import numpy as np
import pandas as pd
import psutil
from joblib import Parallel, delayed

import wearkit
from wearkit.edge.model import Model
from wearkit.export import targets
from wearkit.interface.io.reading import read
from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.recordings import Recording
from wearkit.trainer.recordings.shoulder import REPETITIONS, shoulder_recordings
from wearkit.trainer.tasks import TASKS, options_for
from wearkit.trainer.tasks.base import Outcome
from wearkit.trainer.tasks.exercise.scoring import Tally, events_of
from wearkit.trainer.tasks.exercise.truth import TrueSet, true_sets
from wearkit.trainer.tasks.wearing import SIGNS, worn
from wearkit.trainer.validation.splits import ENTIRE_RECORDING

from .hinge import hinge
from .patient_sets import MANNERS, Manner, sessions

Case = tuple[Model, Recording, Sequence[TrueSet], Sequence[tuple[float, float]]]

HEADINGS = "| Data | Sets | Found | Named | Within one | Parts added | Error | False an hour | Delay, 95% |"


def gym(data: Path) -> None:
    recordings, counts = read(data / "gym", {}), data / "gym-counts.csv"
    others = {name: read(data / name, {}) for name in ("chores", "everyday")}
    others["older people"] = read(sorted((data / "falls-older").glob("old*")), {})
    with measuring("Training on gym with its backgrounds"):
        outcome = trained(recordings, counts, [each for own in others.values() for each in own])
    show("gym", tally(held_out(outcome, recordings, sets_of(outcome, recordings, counts))))
    first = len(recordings)
    for name, own in others.items():
        false = tally(held_out(outcome, own, [[]] * len(own), first)).false_sets()
        ways = len(SIGNS["wrist"])
        print(
            f"{name}: {false['false_sets'] / ways:.2f} false sets in {false['hours'] / ways:.1f} h, or "
            f"{false['false_sets_per_hour']:.2f} an hour",
            flush=True,
        )
        first += len(own)
    cost(outcome)


def floor(data: Path) -> None:
    recordings, counts = read(data / "floor", {}), data / "floor-counts.csv"
    outcome = trained(recordings, counts)
    show("floor", tally(held_out(outcome, recordings, sets_of(outcome, recordings, counts))))
    cost(outcome)


def back(data: Path) -> None:
    """Only the clips with a count are scored: in the others the thigh hardly moves."""
    recordings, counts = read(data / "back", {}), data / "back-counts.csv"
    outcome = trained(recordings, counts, wear="pocket")
    sets = [[each for each in own if each.repetitions] for own in sets_of(outcome, recordings, counts)]
    show("back", replace(tally(held_out(outcome, recordings, sets)), false=[]))


def slow_gym(data: Path) -> None:
    """It is one person's, so the folds hold out days."""
    recordings, counts = read(data / "slow-gym", {}), data / "slow-gym-counts.csv"
    outcome = trained(recordings, counts)
    own = tally(held_out(outcome, recordings, sets_of(outcome, recordings, counts)))
    show("slow-gym", own)
    known = outcome.report["by_label"]
    show("slow-gym, done on several days", replace(own, sets=[row for row in own.sets if row[1] in known]))


def taught(data: Path) -> None:
    """Each person's first session teaches a model, which then runs on their other sessions."""
    recordings = read(data / "gym", {})
    labels = sorted({label for each in recordings for label in each.labels.categories} - {"rest"})
    sets = true_sets(recordings, labels, data / "gym-counts.csv", may_be_unlabelled=False)
    by_person = pd.Series(range(len(recordings))).groupby([str(each.subjects[0]) for each in recordings])
    sessions = [list(own) for _, own in by_person if len(own) > 1]
    models = map(model_of, Parallel(-1)(delayed(trained)([recordings[own[0]]]) for own in sessions))
    cases: list[Case] = [
        (model, recordings[at], [each for each in sets[at] if each.label in model.labels], ENTIRE_RECORDING)
        for model, (_, *later) in zip(models, sessions, strict=True)
        for at in later
    ]
    show("gym, taught from one session", tally(cases))


def demo(data: Path) -> None:
    recordings = shoulder_recordings()
    with measuring("Training on the demo's data"):
        outcome = trained(recordings)
    as_patients(outcome, recordings)
    sets = [[each._replace(repetitions=REPETITIONS) for each in own] for own in sets_of(outcome, recordings)]
    show("demo, without counts", tally(held_out(outcome, recordings, sets)))
    for name in ("daily-wrist", "chores"):
        false = tally(
            [(model_of(outcome), each, [], ENTIRE_RECORDING) for each in read(data / name, {})]
        ).false_sets()
        print(f"The demo's model, given no background: {false['false_sets_per_hour']:.1f} an hour of {name}")
    cost(outcome)


def as_patients(outcome: Outcome, people: Sequence[Recording]) -> None:
    """Each held-out person's sets in each manner, and the error of `hold_s` over their repetitions."""
    cases = [
        (fold.trained.model(), person, seed)
        for fold in outcome.diagnostics.folds
        for seed, person in enumerate(people)
        if fold.held_out[seed]
    ]
    for name, manner in MANNERS.items():
        tallies, holds_s = zip(
            *Parallel(-1)(delayed(_as_a_patient)(*case, manner) for case in cases), strict=True
        )
        scores, errors_s = sum(tallies, Tally()).scores(), np.abs(np.concatenate(holds_s) - manner.hold_s)
        print(
            f"{name}: of {scores['sets']} sets, {scores['named']:.1%} named and "
            f"{scores['within_one']:.1%} within one. hold_s is off by a median of "
            f"{np.median(errors_s):.2f} s, and by over 1 s in {np.mean(errors_s > 1):.0%}",
            flush=True,
        )


def _as_a_patient(model: Model, person: Recording, seed: int, manner: Manner) -> tuple[Tally, list[float]]:
    own, holds_s = Tally(), []
    for recording, true in sessions(person, manner, seed):
        events = events_of(model, recording)
        own.add(recording, events, true)
        holds_s += [each["hold_s"] for each in events if each["type"] == "repetition"]
    return own, holds_s


def motion_range(data: Path) -> None:
    """A model learns swings of a simulated hinge, and then measures other swings on other mountings.

    Each set follows a rest that is long enough for the gyroscope to be off.
    """
    random = np.random.default_rng(0)
    with tempfile.TemporaryDirectory() as scratch:
        truths = {}
        for seed in range(60):
            path, truths_deg = Path(scratch, f"{seed:02}.csv"), random.uniform(20, 150)
            samples = hinge(truths_deg, random.uniform(1.5, 4), 10, seed, rest_before_s=30, rest_after_s=10)
            is_moving = samples["time"].between(30, samples["time"].max() - 10)
            samples.assign(label=np.where(is_moving, "swing", "rest")).to_csv(path, index=False)
            truths[str(path)] = truths_deg
        model, paths = Path(scratch, "hinge.wkm"), list(truths)
        wearkit.train(paths[:30], model, task="exercise", wear="pocket")
        events = pd.DataFrame(wearkit.run(model, paths[30:])).query("type == 'repetition'")
    errors = (events["range_deg"] - events["recording"].map(truths)).abs().dropna()
    by_place = errors.groupby(events["count"].clip(upper=4)).agg(["count", "mean"]).round(1)
    print(
        "Ranges given, and their mean error, for the 1st, 2nd, 3rd and later:", by_place.to_numpy().tolist()
    )
    print(
        f"range_deg in {len(errors)} of 300 swings: off by {errors.mean():.1f}°, at most {errors.max():.1f}°"
    )


def trained(
    recordings: Sequence[Recording],
    counts: Path | None = None,
    background: Sequence[Recording] = (),
    wear: str = "wrist",
) -> Outcome:
    options = replace(options_for("exercise", counts=counts, wear=wear), background=background)
    return TASKS["exercise"].train(recordings, options, lambda *_: None)


def model_of(outcome: Outcome) -> Model:
    return decode(outcome.model_bytes).model


def sets_of(
    outcome: Outcome, recordings: Sequence[Recording], counts: Path | None = None
) -> list[list[TrueSet]]:
    return true_sets(recordings, outcome.report["labels"], counts, may_be_unlabelled=False)


def held_out(
    outcome: Outcome, recordings: Sequence[Recording], sets: Sequence[Sequence[TrueSet]], first: int = 0
) -> list[Case]:
    """Each recording with the model of the fold that held it out. `first` is their place in the folds."""
    return [
        (fold.trained.model(), recording, true, within_s)
        for fold in outcome.diagnostics.folds
        for recording, true, within_s in zip(recordings, sets, fold.held_out[first:], strict=False)
        if within_s
    ]


def tally(cases: Sequence[Case]) -> Tally:
    return sum(Parallel(-1)(delayed(_every_way)(*case) for case in cases), Tally())


def _every_way(
    model: Model, recording: Recording, true: Sequence[TrueSet], within_s: Sequence[tuple[float, float]]
) -> Tally:
    own = Tally()
    for signs in SIGNS["wrist"]:
        own.add(recording, events_of(model, worn(recording, signs)), true, within_s)
    return own


def show(name: str, own: Tally) -> None:
    scores = own.scores()
    cells = [name, str(scores["sets"] // len(SIGNS["wrist"]))]
    cells += [f"{scores[key]:.1%}" for key in ("found", "named", "within_one", "within_one_summed")]
    cells += [f"{scores[key]:.2f}" for key in ("count_error", "false_sets_per_hour")]
    print("|", " | ".join(cells), f"| {scores['delay_s']['p95']:.1f} s |", flush=True)


def cost(outcome: Outcome) -> None:
    if reason := targets.unavailable("pico"):
        print(f"No timing on the device, because {reason}")
        return
    with tempfile.TemporaryDirectory() as scratch:
        (model := Path(scratch, "model.wkm")).write_bytes(outcome.model_bytes)
        own = wearkit.bench(model)
    print(
        f"On the Pico: {own['cpu_ms_per_s']:.1f} ms a second, {own['ram_bytes']:,} B of heap, "
        f"{own['alloc_bytes_per_s']:g} B allocated, with {len(outcome.report['features'])} features",
        flush=True,
    )


@contextmanager
def measuring(what: str) -> Iterator[None]:
    """Prints the time, and the most memory that this process and its workers held, shared pages once."""
    peaks, is_over, began = [0], threading.Event(), time.monotonic()

    def watch() -> None:
        while not is_over.wait(1):
            processes = [psutil.Process(), *psutil.Process().children(recursive=True)]
            with suppress(psutil.Error):
                peaks.append(sum(each.memory_full_info().pss for each in processes))

    threading.Thread(target=watch, daemon=True).start()
    yield
    is_over.set()
    print(f"{what}: {time.monotonic() - began:.0f} s, {max(peaks) / 1e9:.1f} GB", flush=True)


PARTS: dict[str, Callable[[Path], None]] = {
    "gym": gym,
    "floor": floor,
    "back": back,
    "slow-gym": slow_gym,
    "taught": taught,
    "demo": demo,
    "range": motion_range,
}

if __name__ == "__main__":
    logging.disable()
    print(HEADINGS)
    for part in sys.argv[2:] or PARTS:
        PARTS[part](Path(sys.argv[1]))
