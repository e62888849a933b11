"""The options of `--task activity`, and the presets that reproduce two papers' models."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, Self

from ....edge.errors import require
from ...budget.catalogue import PAPER_KINDS
from ...options import ClassifierOptions, Frequency, choose

_AXES = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
_TABLE_11 = {
    "std": "++++++",
    "min": "-++++-",
    "max": "-+++--",
    "mad": "-+-+++",
    "iqr*": "-++++-",
    "range": "+++++-",
}
_WORKOUT_KINDS = (
    *("mean", "std", "mean_ad", "min", "max", "range", "median", "iqr"),
    *("neg_count", "pos_count", "skewness", "kurtosis"),
)
_TELEREHAB: dict[str, Any] = {
    "model": "svm",
    "window_s": 1.0,
    "smoothing_s": 0.0,
    "budget_ms": math.inf,
    "augment": False,
    "compress": False,
    "reject_strange": False,
}
PRESETS: dict[str, dict[str, Any]] = {
    "telerehab": {
        **_TELEREHAB,
        "features": [
            f"{kind}({axis})"
            for kind, marks in _TABLE_11.items()
            for axis, mark in zip(_AXES, marks, strict=True)
            if mark == "+"
        ],
    },
    "telerehab-full": {
        **_TELEREHAB,
        "features": [f"{kind}({axis})" for kind in PAPER_KINDS for axis in _AXES],
    },
    "workout": {
        **_TELEREHAB,
        "model": "nn",
        "window_s": 2.0,
        "longest_step_s": 0.04,
        "filters": (("median", 10),),
        "balance": True,
        "mixed_windows": True,
        "features": [f"{kind}({axis})" for axis in (*_AXES[:3], "gyr_z") for kind in _WORKOUT_KINDS],
        "hidden": (60, 30, 15),
        "activation": "relu,relu,sigmoid",
        "optimiser": "rmsprop",
        "epochs": 10,
    },
}


@dataclass(frozen=True, kw_only=True)
class ActivityOptions(ClassifierOptions):
    task = "activity"
    weight_decay = 0.5
    takes_background = True
    wearings = ("fixed", "wrist", "pocket")

    features: Sequence[str] | None = None
    select: str | None = None
    window_s: float | None = None
    smoothing_s: float | None = None
    frequency_hz: Frequency | None = None
    static: Sequence[str] | None = None
    balance: bool = False
    # Only presets set these.
    longest_step_s: float | None = None
    mixed_windows: bool = False

    def with_preset(self, values: Mapping[str, Any]) -> Self:
        require(
            self.select is None or self.budget_ms is not None,
            "a preset has its own features. To --select among them, give --budget-ms too.",
        )
        return super().with_preset(values)

    def settled(self) -> Self:
        choose("the selection method", self.select, ["budget", "relieff", "permutation", "mdi", "rfe"])
        require(self.window_s is None or 0 < self.window_s < 4096, "the window must be above 0 seconds long.")
        require(
            self.smoothing_s is None or 0 <= self.smoothing_s <= 600, "smoothing must be 0 to 600 seconds."
        )
        options = super().settled()
        is_unlimited = self.budget_ms is None and self.features and not self.select
        return replace(options, budget_ms=math.inf) if is_unlimited else options
