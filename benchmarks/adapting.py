"""`train --from` on the demo's data: one set teaches a model an exercise, for a person whom it never saw.

python -m benchmarks.adapting [MODEL]

The base model is trained without these people and exercises. It is kept in MODEL, or read from there if that
exists. The method's constants were chosen on other people (the first three) and other exercises.
"""

import sys
import tempfile
import time
from collections.abc import Sequence
from dataclasses import replace
from pathlib import Path

import joblib
import numpy as np
import pandas as pd

from wearkit.edge.model import Model
from wearkit.interface.io.files import open_model
from wearkit.trainer.modelfile.file import ModelFile, decode
from wearkit.trainer.recordings import Recording
from wearkit.trainer.recordings.shoulder import REPETITIONS, as_session, shoulder_recordings
from wearkit.trainer.tasks import options_for
from wearkit.trainer.tasks.exercise.options import ExerciseOptions
from wearkit.trainer.tasks.exercise.scoring import Tally, events_of
from wearkit.trainer.tasks.exercise.task import Exercise
from wearkit.trainer.tasks.exercise.truth import TrueSet, true_sets

from .exercise import trained

# The base model knows a close relative of each: abduction, and external rotation.
LEFT_OUT = ("forward elevation", "internal rotation")
PATIENTS = 3
TAUGHT_REPETITIONS = (REPETITIONS, 6)
AROUND_S = 10


def main(path: Path) -> None:
    people = shoulder_recordings()
    if not path.exists():
        others = [each.rows(np.asarray(~each.labels.isin(LEFT_OUT))) for each in people[:-PATIENTS]]
        path.write_bytes(
            trained([replace(each, time_s=each.time_s - each.time_s[0]) for each in others]).model_bytes
        )
    base = open_model(path)
    table = pd.DataFrame(row for each in people[-PATIENTS:] for row in trials(base, as_session(each)))
    print(
        "| Repetitions taught | New exercise | Trials | The other arm's set, named | Others, before | After |"
    )
    for repetitions, own in table.groupby("repetitions", sort=False):
        for label, rows in (*own.groupby("label"), ("both", own)):
            shares = " | ".join(f"{rows[key].mean():.1%}" for key in ("new", "before", "after"))
            print(f"| {repetitions} | {label} | {len(rows)} | {shares} |")
    most = table.max()
    print(
        f"The set that was taught is named in {table['taught'].mean():.1%} of the trials.\n"
        f"Adapting on one core takes at most {most['wall_s']:.1f} s, and {most['cpu_s']:.1f} s of CPU.\n"
        f"Predicted on a Pico: {most['ms_per_s']:.2f} ms a second and {most['ram_bytes']:,} B. "
        f"The file has {most['file_bytes']:,} B."
    )


def trials(base: ModelFile, session: Recording) -> list[dict[str, object]]:
    """Each set of a left-out exercise teaches a model, which then runs on the whole session."""
    known = base.model.labels[:-1]
    (sets,) = true_sets([session], [*known, *LEFT_OUT], None, may_be_unlabelled=False)
    old = [each for each in sets if each.label in known]
    before = named(base.model, session, old)
    options = options_for("exercise", **Exercise().inherited(base, {}))
    assert isinstance(options, ExerciseOptions)
    rows = []
    for repetitions in TAUGHT_REPETITIONS:
        for taught in (each for each in sets if each.label in LEFT_OUT):
            began_s, began_cpu_s = time.monotonic(), time.process_time()
            with joblib.parallel_config(backend="sequential"):
                outcome = Exercise().adapt(
                    base, [clip(session, taught, repetitions)], options, lambda *_: None
                )
            wall_s, cpu_s = time.monotonic() - began_s, time.process_time() - began_cpu_s
            model = decode(outcome.model_bytes).model
            new = [each for each in sets if each.label == taught.label and each != taught]
            rows.append(
                {
                    "repetitions": repetitions,
                    "label": taught.label,
                    "taught": named(model, session, [taught]),
                    "new": named(model, session, new),
                    "before": before,
                    "after": named(model, session, old),
                    "wall_s": wall_s,
                    "cpu_s": cpu_s,
                    "ms_per_s": outcome.report["predicted_cpu_ms_per_s"],
                    "ram_bytes": outcome.report["predicted_ram_bytes"],
                    "file_bytes": len(outcome.model_bytes),
                }
            )
    return rows


def clip(session: Recording, own: TrueSet, repetitions: int) -> Recording:
    """The set's first repetitions, with the rest before them, and without a count."""
    end_s = own.start_s + (own.end_s - own.start_s) * repetitions / REPETITIONS
    cut = session.rows((session.time_s >= own.start_s - AROUND_S) & (session.time_s < end_s))
    return replace(cut, time_s=cut.time_s - cut.time_s[0], set_repetitions=None)


def named(model: Model, session: Recording, sets: Sequence[TrueSet]) -> float:
    tally = Tally()
    tally.add(session, events_of(model, session), sets)
    return float(tally.scores()["named"])


if __name__ == "__main__":
    with tempfile.TemporaryDirectory() as scratch:
        main(Path(sys.argv[1] if sys.argv[1:] else Path(scratch, "base.wkm")))
