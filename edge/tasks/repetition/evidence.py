"""Adds up the evidence that a run of matches is a real set, and not chance."""

from ...errors import bounded
from ...viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Sequence

_EVIDENCE_Q8 = const(115)  # of the bar's square


class Evidence:
    """One clear match is enough evidence for a set, and so are several doubtful ones in a row.

    Each template has a bar, a distance in Q10. A match adds the amount by which its distance is under the
    bar. The sum is enough when it reaches 0.45 times the bar's square.
    """

    def __init__(self, bars: "Sequence[int]") -> None:
        for bar in bars:
            bounded(bar, 0, 1024, "a template's bar")
        self._bars = bars
        self._sum = 0
        self.is_enough = False

    def reset(self) -> None:
        self._sum = 0
        self.is_enough = False

    def add(self, template: int, distance: int) -> None:
        bar = self._bars[template]
        if not self.is_enough and distance < bar:
            self._sum += bar - distance
            self.is_enough = self._sum << 8 >= _EVIDENCE_Q8 * bar * bar >> 10
