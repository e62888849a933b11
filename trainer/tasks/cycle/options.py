"""The options of `--task cycle`."""

from dataclasses import dataclass
from typing import Self

from ...options import Options, check_gamma, choose


@dataclass(frozen=True, kw_only=True)
class CycleOptions(Options):
    task = "cycle"
    takes_background = True
    wearings = ("fixed", "wrist", "pocket")  # no model depends on which way round the sensor is

    kernel: str | None = None
    gamma: float | None = None

    def settled(self) -> Self:
        choose("the kernel", self.kernel, ["rbf", "rectangular", "triangular", "quadratic"])
        check_gamma(self.gamma)
        return super().settled()
