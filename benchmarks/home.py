"""How activity models hold up on new people when the sensor is worn another way, and on other motion.

python -m benchmarks.home DATA [wear] [unknown]
"""

import sys
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any

import pandas as pd

from wearkit.interface.io.reading import read
from wearkit.trainer.recordings import Recording
from wearkit.trainer.recordings.shoulder import shoulder_recordings
from wearkit.trainer.tasks.activity import scoring, training
from wearkit.trainer.tasks.activity.options import ActivityOptions
from wearkit.trainer.tasks.wearing import SIGNS, worn


class Folds:
    """Each fold's integer model, under the names of the people that it never saw."""

    def __init__(self, recordings: Sequence[Recording], **options: Any) -> None:
        diagnostics = training.train(
            recordings, ActivityOptions(**options).settled(), lambda *_: None
        ).diagnostics
        self._models = {
            recordings[number].subjects[0]: fold.trained.model()
            for fold in diagnostics.folds
            for number in set(diagnostics.held_out(fold).recording)
        }

    def judged(self, recordings: Sequence[Recording]) -> pd.DataFrame:
        return pd.concat([scoring.judged(self._models[each.subjects[0]], each) for each in recordings])

    def right(self, recordings: Sequence[Recording]) -> float:
        table = self.judged(recordings)
        return float((table["truth"] == table["said"]).mean())


def wear(data: Path) -> Iterator[str]:
    for name, way in (("demo", "wrist"), ("daily-pocket", "pocket")):
        recordings = shoulder_recordings() if name == "demo" else read(data / name, {})
        folds = Folds(recordings, wear=way)
        right = [folds.right([worn(each, signs) for each in recordings]) for signs in SIGNS[way]]
        yield f"{name}, --wear {way}: {min(right):.1%} in the worst way, {max(right):.1%} in the best"


def unknown(data: Path) -> Iterator[str]:
    floor, chores = read(data / "floor", {}), read(data / "chores", {})
    for background in ([], chores):
        folds = Folds(floor, background=background)
        named = folds.judged(chores)["said"].notna().mean()
        right = folds.right([each for each in floor if "-1." in Path(each.path).name])
        given = "with" if background else "without"
        yield f"floor, {given} background: {named:.1%} of chores named, {right:.1%} of the first day right"


def main() -> None:
    for name in sys.argv[2:] or ("wear", "unknown"):
        for line in {"wear": wear, "unknown": unknown}[name](Path(sys.argv[1])):
            print(line, flush=True)


if __name__ == "__main__":
    main()
