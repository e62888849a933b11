"""Counts and judges the sessions of DATA/physio, and the demo's sets of 20, and times the search.

It also counts false repetitions in DATA/gym and DATA/chores, with and without --background.

python benchmarks/repetition.py DATA
"""

import sys
import tempfile
import timeit
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from dtaidistance.subsequence.dtw import subsequence_alignment

import wearkit
from wearkit.interface.io.files import open_model
from wearkit.interface.io.reading import read
from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.recordings import Recording
from wearkit.trainer.recordings.shoulder import shoulder_recordings
from wearkit.trainer.tasks.background import with_inputs
from wearkit.trainer.tasks.repetition import offline, scoring, training
from wearkit.trainer.tasks.repetition.options import RepetitionOptions
from wearkit.trainer.tasks.wearing import SIGNS, worn
from wearkit.trainer.validation import truth
from wearkit.trainer.validation.counts import Block

VARIANTS: dict[str, dict[str, Any]] = {
    "5 units": {},
    "u2": {"channels": ("u2_*",)},
    "5 units, correct templates only": {"only": ("*/correct",)},
    "u2, correct templates only": {"channels": ("u2_*",), "only": ("*/correct",)},
    "u2, --no-gyro": {"channels": ("u2_*",), "gyro": False},
    "u2, --wear wrist, the worst way": {"channels": ("u2_*",), "wear": "wrist"},
    "u2, --wear pocket, the worst way": {"channels": ("u2_*",), "wear": "pocket"},
}
Person = tuple[list[Recording], list[Recording]]  # templates and sessions
BLOCKS = ((0, 98, "correct"), (98, 158, "fast"), (158, 1e9, "low"))


def people_in(data: Path) -> list[Person]:
    return [
        (read(own / "templates", {}), read(own / "sessions", {}))
        for own in sorted((data / "physio").iterdir())
    ]


def trained(recordings: Sequence[Recording], **options: Any) -> Any:
    return decode(
        training.train(recordings, RepetitionOptions(**options).settled(), lambda *_: None).model_bytes
    )


def scored(models: Sequence[Any], people: Sequence[Person], signs: Sequence[int]) -> dict[str, Any]:
    return scoring.scores(
        [
            (
                [Block(start, end, f"e{number}/{quality}", 10) for start, end, quality in BLOCKS],
                training.events(model, worn(session, signs)),
            )
            for model, (_, sessions) in zip(models, people, strict=True)
            for number, session in enumerate(sessions, 1)
        ]
    )


def physio(people: Sequence[Person], options: dict[str, Any]) -> str:
    models = [trained(templates, **options) for templates, _ in people]
    ways = [scored(models, people, signs) for signs in SIGNS[options.get("wear", "fixed")]]
    strays = sum(
        len(training.events(trained(templates, ignore=(f"e{number}/*",), **options), session))
        for templates, sessions in people
        for number, session in enumerate(sessions, 1)
    )
    shares = (
        min(each["found"] for each in ways),
        min(each["right_quality"] for each in ways),
        max(each["extra"] for each in ways),
        strays / ways[0]["repetitions"],
    )
    return " | ".join(f"{share:.1%}" for share in shares)


def false_an_hour(models: Sequence[Any], recordings: Sequence[Recording], label: str | None) -> float:
    """In the time that has this label, or in all of it."""
    count, hours = 0, 0.0
    for recording in recordings:
        counted = np.asarray(recording.labels == label) if label else np.ones(len(recording.time_s), bool)
        for model in models:
            events = training.events(model, with_inputs(recording, model.model.inputs))
            middles = np.searchsorted(
                recording.time_s, [(each["start"] + each["end"]) / 2 for each in events]
            )
            count += int(counted[middles].sum())
            hours += counted.sum() / recording.rate_hz / 3600
    return count / hours


def at_home(people: Sequence[Person], data: Path) -> Iterator[str]:
    """The background and the test come from different people."""
    gym = read(sorted((data / "gym").glob("*-1.csv.gz"))[::3], {})
    chores = read(sorted((data / "chores").glob("*.csv.gz"))[:4], {})
    for options in ({}, {"gyro": False}, {"wear": "wrist"}):
        for background in ([], gym[::2] + chores[::2]):
            models = [trained(own, channels=("u2_*",), background=background, **options) for own, _ in people]
            scores = scored(models, people, (1, 1, 1))
            yield (
                f"| u2 {options or ''}{' with background' * bool(background)} | {scores['found']:.1%} | "
                f"{scores['extra']:.1%} | {false_an_hour(models, gym[1::2], 'rest'):.0f} | "
                f"{false_an_hour(models, chores[1::2], None):.0f} |"
            )


def sets_of_20() -> str:
    """Each person's templates are cut from their own sets, so one repetition in 20 is the template."""
    judged = []
    for recording in shoulder_recordings():
        blocks = [Block(*span, 20) for span in truth.spans(recording, truth.labels_in([recording]))]
        judged.append((blocks, training.events(trained([recording], budget_ms=1000), recording)))
    scores = scoring.scores(judged)
    return (
        f"a mean count error of {scores['count_error']:.2f}; {scores['right_quality']:.0%} are called correct"
    )


def search(template: Any, series: Any) -> str:
    ours = min(timeit.repeat(lambda: offline.subsequence(template, series), number=1, repeat=7))
    query, text = np.squeeze(template.astype(np.float64)), np.squeeze(series.astype(np.float64))
    theirs = min(
        timeit.repeat(lambda: subsequence_alignment(query, text, penalty=0, use_c=True), number=1, repeat=7)
    )
    return f"{template.shape} in {series.shape}: {1000 * ours:.1f} ms; dtaidistance {1000 * theirs:.1f} ms"


def main() -> None:
    folders, people = sorted(Path(sys.argv[1], "physio").iterdir()), people_in(Path(sys.argv[1]))
    print("| Options | Found | Right quality | Extra | With its templates left out |")
    for name, options in VARIANTS.items():
        print(f"| {name} | {physio(people, options)} |", flush=True)
    print("| Options | Found | Extra | An hour of gym rest | An hour of chores |")
    for row in at_home(people, Path(sys.argv[1])):
        print(row, flush=True)
    print("The demo's sets:", sets_of_20())
    for width in (1, 45):
        series = np.ascontiguousarray(people[0][1][0].values[:, :width])
        print(search(series[100:300], series))
    with tempfile.TemporaryDirectory() as scratch:
        model, session = Path(scratch, "model.wkm"), folders[0] / "sessions" / "e1.csv.gz"
        wearkit.train(folders[0] / "templates", model, task="repetition", channels="u2_*")
        print(
            f"{open_model(model).model.spec['templates']} templates:",
            wearkit.bench(model),
            wearkit.verify(model, session),
        )


if __name__ == "__main__":
    main()
