"""The options of `--task movement`, and its preset."""

import math
from dataclasses import dataclass
from typing import Any

from ...options import ClassifierOptions

_FRONT_END: dict[str, Any] = {
    "model": "rules",
    "rate_hz": 50,
    "filters": (("average", 9),),
    "gravity": "madgwick",
    "gravity_gain": 1 - 0.8,
    "budget_ms": math.inf,
}
PRESETS: dict[str, dict[str, Any]] = {
    "micro-movements": {**_FRONT_END, "one_rule_each": True, "augment": False},
    "micro-movements-posture": {**_FRONT_END, "posture": True},
}


@dataclass(frozen=True, kw_only=True)
class MovementOptions(ClassifierOptions):
    task = "movement"
    takes_background = True
    wearings = ("fixed", "wrist", "pocket")
    # A movement has to be told from everything else that a person does, which takes more conditions.
    rule_sizes = (16, 12, *ClassifierOptions.rule_sizes)
    rule_tests = 4

    posture: bool = False  # only a preset sets this
