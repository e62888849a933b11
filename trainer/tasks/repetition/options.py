"""The options of `--task repetition`, and its preset."""

import math
from dataclasses import dataclass
from typing import Any, Self

from ....edge.errors import require
from ...options import Options

PRESETS: dict[str, dict[str, Any]] = {"mtmm-dtw": {"budget_ms": math.inf}}


@dataclass(frozen=True, kw_only=True)
class RepetitionOptions(Options):
    task = "repetition"
    takes_background = True
    wearings = ("fixed", "wrist", "pocket")

    def settled(self) -> Self:
        require(
            not self.preset or self.wear in (None, "fixed"),
            f"--wear {self.wear} does not apply to --preset {self.preset}.",
        )
        return super().settled()
