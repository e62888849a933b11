"""Holds doubtful matches back until they add up to a set."""

from ...errors import bounded
from ...viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_EVIDENCE_Q8 = const(115)  # of the bar's square


class Gate:
    """A set opens once its matches' distances have fallen short of their bar by 0.45 of its square in all.

    So one clear match opens a set at once, and several doubtful ones in a row do so together. `bars` has one
    for each template, in Q10.
    """

    def __init__(self, bars: "Sequence[int]") -> None:
        for bar in bars:
            bounded(bar, 0, 1024, "a template's bar")
        self._bars = bars
        self._evidence = 0
        self.is_open = False

    def close(self) -> None:
        self._evidence = 0
        self.is_open = False

    def weigh(self, template: int, distance: int) -> None:
        bar = self._bars[template]
        if not self.is_open and distance < bar:
            self._evidence += bar - distance
            self.is_open = self._evidence << 8 >= _EVIDENCE_Q8 * bar * bar >> 10
