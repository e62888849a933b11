"""One recording, in SI units, as every reader hands it on."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

STANDARD_GRAVITY = 9.80665


@dataclass(frozen=True, eq=False)
class Recording:
    """`time_s` starts at 0 and never decreases. `values` has a column for each of `channels`.

    `labels` and `subjects` have an entry for each row, missing where it is not known.
    """

    path: str
    time_s: NDArray[np.float64]
    channels: tuple[str, ...]
    values: NDArray[np.float32]
    labels: "pd.Categorical[Any]"
    subjects: "pd.Categorical[Any]"
    warnings: tuple[str, ...] = ()

    @property
    def duration_s(self) -> float:
        return float(self.time_s[-1])

    @property
    def sensors(self) -> list[str]:
        """Three-axis sensors, such as `acc` or `u1_gyr`."""
        return [name.removesuffix("_x") for name in self.channels if name.endswith("_x")]

    @property
    def rate_hz(self) -> float:
        """Samples a second while it was recording: pauses do not count."""
        steps = np.diff(self.time_s)
        if not steps.any():
            return 0.0
        running = steps[steps <= max(0.3, 3 * np.median(steps[steps > 0]))]
        return float(len(running) / running.sum())

    def columns(self, channels: list[str]) -> NDArray[np.float32]:
        return self.values[:, [self.channels.index(name) for name in channels]]
