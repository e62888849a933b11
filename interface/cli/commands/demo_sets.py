"""The demo's opening: trains an exercise model, and tells a new person's session as sets and counts."""

from collections.abc import Callable, Sequence
from pathlib import Path
from statistics import median
from typing import Any

from rich.console import Console

from ....export import targets
from ....trainer.recordings import Recording
from ....trainer.recordings.shoulder import REPETITIONS
from ....trainer.tasks.exercise.options import ExerciseOptions
from ....trainer.tasks.exercise.training import train
from ....trainer.text import counted
from ...api.evaluate import evaluate
from ...api.report import report
from ...api.run import run
from ...io import feedback
from ...io.files import write_atomically
from ...io.reading import read
from ..display.terminal import json_line, text
from . import report_view
from .demo_patient import HELD_EXERCISE, HOLD_S, SLOW_EXERCISE, SLOWER, first_set


def count_sets(
    recordings: Sequence[Recording], session: Path, console: Console, begin: Callable[[str], None]
) -> dict[str, Any]:
    """`session` is the last person's. The files go beside it."""
    newcomer, model = str(recordings[-1].subjects[0]), session.with_name("exercises.wkm")
    begin("A model that finds, names and counts sets")
    outcome = train(recordings, ExerciseOptions().settled(), feedback.progress, spared=[newcomer])
    write_atomically(model, outcome.model_bytes)
    scores = outcome.report
    console.print(
        text(
            f"It was given no counts. For people it never saw, it finds {scores['found']:.0%} of the sets "
            f"and names {scores['named']:.0%}. On a Pico it takes about "
            f"{scores['predicted_cpu_ms_per_s']:.0f} ms a second."
        )
    )

    begin(f"A new person, {newcomer}, with the band upside down")
    on = "host" if targets.unavailable("micropython") else "micropython"
    console.print(
        text(
            f"These are their real sets of {REPETITIONS}, with the axes turned and made-up rests in between. "
            f"Two sets were changed to how a patient might do them: the first of {SLOW_EXERCISE} is "
            f"{SLOWER} times slower, and the first of {HELD_EXERCISE} has a hold of {HOLD_S} s in each "
            f"repetition. The model runs on {'the host' if on == 'host' else 'MicroPython'}."
        )
    )
    events, page = session.with_suffix(".jsonl"), session.with_name("sets.html")
    found = list(run(model, session, on=on))
    write_atomically(events, "".join(f"{json_line(each)}\n" for each in found).encode())
    told, own = report(events, page), evaluate(model, session)
    console.print(report_view.view(told, page))
    console.print(text(_changed_sets(found, read(session, {})[0])))
    console.print(
        text(
            f"Of their {own['sets']} sets, {own['named']:.0%} have the right name, and "
            f"{own['within_one']:.0%} are counted to within one."
        )
    )
    return {"model": str(model), "recording": str(session), "train": scores, "evaluate": own, "report": told}


def _changed_sets(events: Sequence[dict[str, Any]], session: Recording) -> str:
    """What the model made of the two sets that were changed."""
    slow, held = (
        [
            each
            for each in events
            if each["type"] == "repetition" and start_s < (each["start"] + each["end"]) / 2 < end_s
        ]
        for start_s, end_s in (
            session.time_s[list(first_set(session, label))] for label in (SLOW_EXERCISE, HELD_EXERCISE)
        )
    )
    hold = f", and measured a median hold of {median(each['hold_s'] for each in held):.1f} s" if held else ""
    return (
        f"It counted {counted(len(slow), 'repetition')} in the slow set. "
        f"In the set with holds it counted {len(held)}{hold}."
    )
