"""The options of `--task exercise`."""

from dataclasses import dataclass, replace
from pathlib import Path
from typing import Self

from ....edge.errors import require
from ...options import ClassifierOptions


@dataclass(frozen=True, kw_only=True)
class ExerciseOptions(ClassifierOptions):
    task = "exercise"
    takes_background = True
    wearings = ("wrist", "fixed", "pocket")
    # There are many varied copies to learn from, and many more kinds of background than of exercise.
    weight_decay = 0.03
    swarm_rows = 12_288
    rule_sizes = (14, 9, *ClassifierOptions.rule_sizes)

    counts: Path | None = None

    def settled(self) -> Self:
        require(self.gravity is None, "--gravity does not apply to --task exercise.")
        return replace(super().settled(), wear=self.wear or self.wearings[0])
