"""Finds how the sensor is worn, by matching in every way at once and dropping the ways that match worse."""

from ...errors import bounded, require
from ...viper import const, micropython, table, words
from .likeness import FLIPS, HANDICAP
from .matches import NEVER, OVERLAP_BINS
from .sets import Sets
from .warping import ONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler, ptr32

_CLEAR = const(614)  # a distance of 0.6; a worse match says nothing about the wearing
_CHANGE = const(410)  # added to a distance for changing the wearing during a set
_DROPPED = const(700)  # what a way may lose to the best, summed over repetitions


class AnyWearing(Sets):
    """Each way has its own cells. Ways that an exercise cannot tell apart stay, until another one can.

    The search begins again after a gap, and after `lapse` bins without a repetition.
    """

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        about = model.spec["wearings"]
        self._flips = [bounded(each, 0, 63, "a way of wearing") for each in about["flips"]]
        ways = bounded(len(self._flips), 1, 8, "the ways of wearing")
        self._lapse = bounded(about["lapse"], 1, 1000000, "the lapse")
        self._losses, self._nearest = words(ways), table([ONE] * ways)
        self._ways: list[tuple[ptr32, ptr32]] = []
        self._quiet = self._best_way = 0
        self._leader = -1
        super().__init__(model, on_event, compiler)
        require(self._width == 3 << self._turns, "only one unit can be worn in any way")
        self._ways.append((self._cells, self._templates))
        for _ in range(1, ways):
            self._ways.append((self._cells[:], self._templates[:]))

    def restart(self, position: int) -> None:
        Sets.restart(self, position)
        self._forget_all(NEVER)
        self._reopen()

    def _reopen(self) -> None:
        for way in range(len(self._ways)):
            if self._losses[way] >= _DROPPED:
                self._forget(self._ways[way][0], self._total, NEVER)
            self._losses[way] = 0
            self._nearest[way] = ONE
        self._quiet = 0
        self._leader = -1

    def _forget_all(self, before: int) -> None:
        for way in range(len(self._ways)):
            if self._losses[way] < _DROPPED:
                self._forget(self._ways[way][0], self._total, before)

    @micropython.native
    def _search(self, number: int) -> int:
        self._quiet += 1
        if self._quiet >= 2 * self._pause:
            self._leader = -1
        if self._quiet >= self._lapse:
            self._reopen()
        least = ONE
        for way in range(len(self._ways)):
            if self._losses[way] < _DROPPED:
                self._cells, self._templates = self._ways[way]
                self._plan[FLIPS] = self._flips[way]
                handicap = 0 if self._leader < 0 or way == self._leader else _CHANGE
                self._plan[HANDICAP] = handicap
                distance = Sets._search(self, number)
                if self._end == self.count and distance == self._distance and distance < least:
                    self._best_way = way
                self._nearest[way] = min(self._nearest[way], distance - handicap)
                least = min(least, distance)
        return least

    @micropython.native
    def _announce(self) -> None:
        Sets._announce(self)
        self._forget_all(self._end - 1 - OVERLAP_BINS)
        losses, nearest = self._losses, self._nearest
        if self.gate.is_open:
            self._quiet = 0
            if self._distance < _CLEAR:
                self._leader = self._best_way
            least = _DROPPED + _CLEAR
            for way in range(len(losses)):
                if losses[way] < _DROPPED:
                    least = min(least, losses[way] + min(nearest[way], _CLEAR))
            for way in range(len(losses)):
                if losses[way] < _DROPPED:
                    losses[way] += min(nearest[way], _CLEAR) - least
        for way in range(len(losses)):
            nearest[way] = ONE
