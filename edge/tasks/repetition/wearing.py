"""Finds how the sensor is worn, by matching in every way at once and dropping the ways that match worse."""

from ...errors import bounded, require
from ...viper import const
from .matches import NEVER
from .sets import Sets
from .similarity import FLIPS, HANDICAP
from .warping import ONE

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler, ptr32

_CLEAR = const(614)  # a distance of 0.6; a worse match says nothing about the wearing
_CHANGE = const(410)  # added to a distance for changing the wearing during a set
_DROPPED = const(700)  # the loss at which a way is no longer tried


class Way:
    """One way of wearing the sensor, with warping paths of its own."""

    def __init__(self, flips: int, cells: "ptr32", templates: "ptr32") -> None:
        self.flips = bounded(flips, 0, 63, "a way of wearing")  # a bit for each input that changes sign
        self.cells = cells
        self.templates = templates
        self.loss = 0  # by how much it has matched worse than the best way, summed over repetitions
        self.nearest = _CLEAR  # its least distance since the last repetition, or _CLEAR if that is less


class AnyWearing(Sets):
    """Ways that one exercise cannot tell apart are all kept, until another exercise can.

    Every way is tried again after a gap, and after `lapse` bins without a repetition.
    """

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        about = model.spec["wearings"]
        bounded(len(about["flips"]), 1, 8, "the ways of wearing")
        self._lapse = bounded(about["lapse"], 1, 1000000, "the lapse")
        self._ways: list[Way] = []
        self._quiet_bins = 0  # since the last repetition
        self._least = ONE  # the best distance at this bin, in any way
        self._leader: Way | None = None  # the way of the set's last clear repetition
        super().__init__(model, on_event, compiler)
        require(self._width == 3 << self._has_gyro, "only one unit can be worn in any way")
        self._ways.append(Way(about["flips"][0], self._cells, self._templates))
        for flips in about["flips"][1:]:
            self._ways.append(Way(flips, self._cells[:], self._templates[:]))
        self._candidate_way = self._ways[0]

    def restart(self, position: int) -> None:
        Sets.restart(self, position)
        self._try_every_way()

    def _try_every_way(self) -> None:
        for way in self._ways:
            if way.loss >= _DROPPED:
                self._forget(way.cells, self._cell_count, NEVER)
            way.loss = 0
            way.nearest = _CLEAR
        self._quiet_bins = 0
        self._leader = None

    def _forget_paths(self, before: int) -> None:
        for index in range(len(self._ways)):
            self._forget(self._ways[index].cells, self._cell_count, before)

    def _search(self, number: int) -> int:
        self._quiet_bins += 1
        if self._quiet_bins >= 2 * self._pause:
            self._leader = None
        if self._quiet_bins >= self._lapse:
            self._try_every_way()
        self._least = ONE
        for way in self._ways:
            if way.loss < _DROPPED:
                self._search_way(way, number)
        return self._least

    def _search_way(self, way: Way, number: int) -> None:
        handicap = 0 if self._leader is None or way is self._leader else _CHANGE
        self._cells, self._templates = way.cells, way.templates
        self._plan[FLIPS] = way.flips
        self._plan[HANDICAP] = handicap
        distance = Sets._search(self, number)
        way.nearest = min(way.nearest, distance - handicap)
        if distance < self._least:
            self._least = distance
            if self._candidate.end == self.count and self._candidate.distance == distance:
                self._candidate_way = way

    def _announce(self) -> None:
        Sets._announce(self)
        if self.evidence.is_enough:
            self._quiet_bins = 0
            if self._candidate.distance < _CLEAR:
                self._leader = self._candidate_way
            self._add_losses()
        for way in self._ways:
            way.nearest = _CLEAR

    def _add_losses(self) -> None:
        """Charge each way for its match of this repetition. The best way is left with a loss of 0."""
        least = _DROPPED + _CLEAR
        for way in self._ways:
            if way.loss < _DROPPED:
                least = min(least, way.loss + way.nearest)
        for way in self._ways:
            if way.loss < _DROPPED:
                way.loss += way.nearest - least
