"""Measures a window of bins for the classifier. docs/exercise.md lists the features.

A feature is one word of `values`: its value times its kind's scale, plus 2**25.
"""

from array import array

from ....errors import bounded, require
from ....viper import const, halfwords, micropython, ptr16, ptr32, table, words
from ..periodicity import LAGS
from .mirroring import mirror, plan_for
from .shapes import measure_shapes

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ....viper import Compiler

WINDOW = const(72)
_LEVELS = const(4)  # a channel's row has these, and then its standardised bins
_BIAS = const(1 << 25)
_ZERO = const(256)  # a standardised value is 256, plus 32 for each mean absolute deviation

KINDS = ("mean", "mean_ad", "min", "max", "period", "mismatch", "half", "lagged")
KINDS += ("swing", "late", "slant", "product", "lead", "coskew", "surge", "dwell", "echo", "slowness")  # type: ignore[assignment]
# Each kind's scale. The kinds with 256 are in sensor counts, and `period` is in bins.
SCALES = (
    256,
    256,
    256,
    256,
    1024,
    4096,
    4096,
    4096,
    256,
    1024,
    4096,
    1024,
    1024,
    32768,
    1024,
    1024,
    1024,
    1024,
)
_MEAN = const(0)
_MEAN_AD = const(1)
_MIN = const(2)
_MAX = const(3)
_PERIOD = const(4)
_MISMATCH = const(5)
_HALF = const(6)
_LAGGED = const(7)
_SWING = const(8)
_LATE = const(9)
_SLANT = const(10)
_PRODUCT = const(11)
_LEAD = const(12)
_SURGE = const(14)
_ECHO = const(16)
_SLOWNESS = const(17)

# The plan of `standardise`. The rest are the channels' rows in the history.
_CHANNELS = const(0)
_MASK = const(1)
_BINS = const(2)
_ROW_LENGTH = const(3)
_ROWS = const(4)
# The plan of `measure`, which has _BINS too, and the words of a feature's entry.
_FEATURES = const(0)
_PERIOD_BINS = const(1)
_ENTRIES = const(3)
_KIND = const(0)
_ROW = const(1)
_OTHER = const(2)  # another row, or a lag
_ENTRY_WORDS = const(3)


def parse(name: str) -> "tuple[int, list[str], int]":
    """The kind's index, the channels, and the lag in bins, as in `swing(acc_x,4)`."""
    text, _, rest = name.partition("(")
    require(text in KINDS and rest[-1:] == ")", "there is no feature %s" % name)
    kind, parts = KINDS.index(text), rest[:-1].split(",") if rest[:-1] else []
    lag = 0
    if kind in (_LAGGED, _SWING, _ECHO):
        lag = bounded(int(parts.pop()), 1, LAGS - 1 if kind == _LAGGED else 8, "a lag")
    count = 2 if _PRODUCT <= kind < _SURGE else int(kind < _PERIOD or _LAGGED < kind < _SLOWNESS)
    require(len(parts) == count, "%s has the wrong number of channels" % name)
    return kind, parts, lag


@micropython.viper
def standardise(scores: ptr16, history: ptr16, plan: ptr32, end: int) -> int:
    """Fills each channel's row of `scores`: its levels, then the bins before `end`, scaled to 0 to 511.

    The levels are the mean, the mean absolute deviation plus 16, the least and the most. A deviation is at
    most the sum of them all, so times `gain` it is at most 72 * 2**21.
    """
    mask = int(plan[_MASK])
    count = int(plan[_BINS])
    for channel in range(int(plan[_CHANNELS])):
        row = int(plan[_ROWS + channel])
        levels = channel * int(plan[_ROW_LENGTH])
        first = levels + _LEVELS
        total = count >> 1
        least = 65535
        most = 0
        for at in range(count):
            value = int(history[row + ((end - count + at) & mask)])
            scores[first + at] = value
            total += value
            if value < least:
                least = value
            if value > most:
                most = value
        mean = total // count
        total = 0
        for at in range(first, first + count):
            value = int(scores[at]) - mean
            total += value if value > 0 else 0 - value
        total = total // count + 16
        scores[levels + _MEAN] = mean
        scores[levels + _MEAN_AD] = total
        scores[levels + _MIN] = least
        scores[levels + _MAX] = most
        gain = (32 << 16) // total
        for at in range(first, first + count):
            value = ((int(scores[at]) - mean) * gain + 32768 >> 16) + _ZERO
            if value >> 9:
                value = 511 if value > 0 else 0
            scores[at] = value
    return 0


@micropython.viper
def measure(values: ptr32, scores: ptr16, curve: ptr16, plan: ptr16) -> int:
    """Measures each entry's feature on the standardised rows.

    There are 24 to 72 bins. A term is at most 256**3, so a sum stays under 2**31 and a mean under 2**25.
    A swing is under 2**12 times a deviation under 2**16.
    """
    period = int(plan[_PERIOD_BINS])
    count = int(plan[_BINS])
    for index in range(int(plan[_FEATURES])):
        entry = _ENTRIES + _ENTRY_WORDS * index
        kind = int(plan[entry + _KIND])
        row = int(plan[entry + _ROW])
        other = int(plan[entry + _OTHER])
        at = row + _LEVELS
        end = at + count
        total = 0
        if kind < _PERIOD:
            total = (int(scores[row + kind]) - (0 if kind == _MEAN_AD else 32768)) << 8
        elif kind == _PERIOD:
            total = period << 10
        elif kind <= _LAGGED:
            total = int(curve[other if kind == _LAGGED else period >> (kind - _MISMATCH)]) << 4
        elif kind == _SWING:
            while at + other < end:
                value = int(scores[at + other]) - int(scores[at])
                total += value if value > 0 else 0 - value
                at += 1
            total = ((total << 3) // (count - other)) * int(scores[row + _MEAN_AD])
        elif kind == _LATE:
            for at in range(end - 24, end):
                value = int(scores[at]) - _ZERO
                total += value if value > 0 else 0 - value
            total = (total << 2) // 3
        elif kind == _SLANT:
            while at + 3 < end:
                value = (int(scores[at + 3]) - int(scores[at])) >> 1
                total += value * value * value
                at += 1
            total //= count - 3
        else:
            other -= row
            if kind == _PRODUCT:
                while at < end:
                    total += (int(scores[at]) - _ZERO) * (int(scores[at + other]) - _ZERO)
                    at += 1
            elif kind == _LEAD:
                while at + 4 < end:
                    total += (int(scores[at + 2]) - _ZERO) * (
                        int(scores[at + 4 + other]) - int(scores[at + other])
                    )
                    at += 1
            else:
                while at < end:
                    value = int(scores[at]) - _ZERO
                    total += value * value * (int(scores[at + other]) - _ZERO)
                    at += 1
            total //= count
        values[index] = _BIAS + (total if total < _BIAS else _BIAS - 1)
    return 0


def channels_of(names: "list[str]") -> "list[str]":
    return sorted({channel for name in names for channel in parse(name)[1]})


class Features:
    """Feature i is `values[i]`. `rows` names the history's rows, each `mask + 1` long.

    The first `mirrored` of them are axes whose sign depends on how the sensor is worn.
    """

    def __init__(
        self, names: "list[str]", rows: "list[str]", mask: int, compiler: "Compiler", mirrored: int = 0
    ) -> None:
        channels = sorted(set(channels_of(names) + rows[:mirrored]))
        self.slots = list(range(bounded(len(names), 1, 4096, "the number of features")))
        length = _LEVELS + WINDOW
        self._scores = halfwords(bounded(len(channels), 0, 64, "the number of channels") * length + 1)
        self.values = words(len(names))
        starts = [rows.index(name) * (mask + 1) for name in channels]
        self._rows = table([len(channels), mask, 0, length] + starts)
        self._slowness_slot = -1
        plan, shapes = [len(names), 0, 0], [0]
        for index, name in enumerate(names):
            kind, own, lag = parse(name)
            if kind == _SLOWNESS:
                self._slowness_slot, kind = index, _PERIOD  # which `measure` writes over
            elif kind >= _SURGE:
                shapes += [index, kind, channels.index(own[0]) * length + _LEVELS, lag]
                kind = 0  # `measure` then does least, and `measure_shapes` writes over it
            plan += ([kind] + [channels.index(each) * length for each in own] + [lag, lag])[:_ENTRY_WORDS]
        self._plan, self._shapes = array("H", plan), table([len(shapes)] + shapes[1:])
        self._mirrors = table(plan_for(channels, rows[:mirrored], length))
        self._standardise, self._measure = compiler(standardise), compiler(measure)
        self._mirror, self._measure_shapes = compiler(mirror), compiler(measure_shapes)

    def standardise(self, history: ptr16, end: int, count: int) -> None:
        """Takes the `count` bins before `end` as the window."""
        self._rows[_BINS] = self._plan[_BINS] = count
        self._standardise(self._scores, history, self._rows, end)
        self._mirror(self._scores, self._mirrors, count)

    def measure(self, curve: ptr16, period: int, ticks: int) -> None:
        """The window's bins took `ticks` in all."""
        self._plan[_PERIOD_BINS] = period
        self._measure(self.values, self._scores, curve, self._plan)
        self._measure_shapes(self.values, self._scores, self._shapes, self._plan[_BINS], period)
        if self._slowness_slot >= 0:
            self.values[self._slowness_slot] = _BIAS + (ticks << 10) // self._plan[_BINS]
