"""Bins the stream by its motion, and measures a window at every hop. The trainer shares this."""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN, Bins
from ...viper import const, halfwords, table, words
from .clock import MotionClock
from .features import WINDOW, Features, channels_of
from .periodicity import HOP, LAGS, PANES, differ, normalise, period_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler

MARGIN = const(46)  # the usual one for `period_of`


class Windows(Bins):
    """Its own `history` and `count` are of ticks, and those of `clock` are of bins.

    The rows of both are the inputs, then the channels in `more`, then those that only features read.
    """

    def __init__(self, spec: "Description", more: "list[str]", block: int, compiler: "Compiler") -> None:
        inputs = spec["inputs"]
        self.axes = len(inputs)
        require(self.axes in (3, 6), "its inputs are not one sensor unit")
        rows = inputs + more
        rows += [name for name in channels_of(spec["features"]) if name not in rows]
        super().__init__(spec, rows, 0, block, compiler)
        self.clock = MotionClock(self, spec, compiler)
        mirrored = bounded(spec["mirrored"], 0, 3, "the number of mirrored axes")
        self.features = Features(spec["features"], rows, self.clock.mask, compiler, mirrored)
        self.curve = halfwords(LAGS)
        self._panes = words(PANES * LAGS)
        self._plan = table([self.axes, self.clock.mask, HOP, LAGS, ORIGIN])
        self._differ, self._normalise = compiler(differ), compiler(normalise)
        self.period_of = compiler(period_of)

    def restart(self, position: int) -> None:
        super().restart(position)
        self.clock.restart()
        self.measured = ORIGIN  # the bin at which the last window ended
        self.fresh_from = ORIGIN  # a window leaves out the bins before this, if it has enough others

    def advance(self) -> None:
        super().advance()
        self.clock.advance()

    def measure(self) -> bool:
        """Call it after each `advance`. True if a window has ended; `features` and `curve` then have it."""
        if self.clock.count < self.measured + HOP:
            return False
        self.measured += HOP
        seen = self.measured - ORIGIN
        self._differ(self._panes, self.clock.history, self._plan, self.measured)
        self._normalise(self.curve, self._panes, seen)
        if seen == HOP:
            return False
        length = max(2 * HOP, min(self.measured - self.fresh_from, WINDOW))
        self.features.standardise(self.clock.history, self.measured, length)
        ticks = self.clock.ticks_in(self.measured - length, self.measured)
        self.features.measure(self.curve, self.period_of(self.curve, MARGIN), ticks)
        return True
