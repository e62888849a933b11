"""Bins the stream, and measures a window at every hop. The runtime and the trainer share this."""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN, Bins
from ...viper import const, halfwords, table, words
from .features import WINDOW, Features, channels_of
from .periodicity import HOP, LAGS, PANES, differ, normalise, period_of

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler

MARGIN = const(46)  # the usual one for `period_of`
REACH = const(240)  # bins of history


class Windows(Bins):
    """The history's rows are the inputs, then the channels in `more`, then those that only features read."""

    def __init__(self, spec: "Description", more: "list[str]", block: int, compiler: "Compiler") -> None:
        inputs = spec["inputs"]
        self.axes = len(inputs)
        require(self.axes in (3, 6), "its inputs are not one sensor unit")
        rows = inputs + more
        rows += [name for name in channels_of(spec["features"]) if name not in rows]
        super().__init__(spec, rows, REACH, block, compiler)
        mirrored = bounded(spec["mirrored"], 0, 3, "the number of mirrored axes")
        self.features = Features(spec["features"], rows, self.mask, compiler, mirrored)
        self.curve = halfwords(LAGS)
        self._panes = words(PANES * LAGS)
        self._plan = table([self.axes, self.mask, HOP, LAGS, ORIGIN])
        self._differ, self._normalise = compiler(differ), compiler(normalise)
        self.period_of = compiler(period_of)

    def measure(self) -> bool:
        """Call it after each `advance`. True if a window has ended; `features` and `curve` then have it."""
        seen = self.count - ORIGIN
        if seen % HOP:
            return False
        self._differ(self._panes, self.history, self._plan, self.count)
        self._normalise(self.curve, self._panes, seen)
        if seen == HOP:
            return False
        self.features.standardise(self.history, self.count, seen if seen < WINDOW else WINDOW)
        self.features.measure(self.curve, self.period_of(self.curve, MARGIN))
        return True
