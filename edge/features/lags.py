"""Computes features that compare a signal with its own past: how it repeats, and which channel leads."""

from ..viper import THUMB, const, micropython, ptr16, ptr32, table, words
from .panes import QUOTIENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call
    from .panes import PanedWorkspace

_BIAS = const(1 << 25)
_CHANGE_BIAS = const(65536)
_SCRATCH = const(72)  # words for a row's changes, of which the stride leaves at most 63, and for `thumb`

_FIRST = const(3)  # the word of the panes that has the window's first cell
# The plan of `compare_with_past`, and the words of an entry.
_END = const(0)
_MASK = const(1)
_STRIDE = const(2)
_ENTRIES = const(3)
_ROW = const(0)
_LAG = const(1)
_TERMS = const(2)
_RESULT = const(3)
_OTHER_ROW = const(4)
_OTHER_MEAN = const(5)
_ENTRY_WORDS = const(6)
# A feature's entry for `finish_lags`.
_FEATURE = const(0)
_ROWS = const(1)
_ALL_TERMS = const(2)
_FEATURE_WORDS = const(3)


@micropython.viper
def compare_with_past(ring: ptr16, values: ptr32, plan: ptr32, panes: ptr32) -> int:
    """Sum how much a row changes over a lag. With 63 terms, a sum is under 2**22.

    An entry with 0 terms has the row and the lag of the one before it. The result is the sum of the changes'
    sizes. With a mean word, the word before it sums the changes made while the other row is above its mean.
    """
    mask = int(plan[_MASK])
    stride = int(plan[_STRIDE])
    changes = end = int(plan[_END])
    size = 0
    entry = _ENTRIES
    while entry < changes:
        lag = int(plan[entry + _LAG])
        if int(plan[entry + _TERMS]):
            row = int(plan[entry + _ROW])
            end = changes + int(plan[entry + _TERMS])
            at = int(panes[_FIRST])
            size = 0
            for term in range(changes, end):
                value = int(ring[row + ((at + lag) & mask)]) - int(ring[row + (at & mask)])
                size += value if value > 0 else 0 - value
                plan[term] = value + _CHANGE_BIAS
                at += stride
        values[int(plan[entry + _RESULT])] = size
        if int(plan[entry + _OTHER_MEAN]):
            row = int(plan[entry + _OTHER_ROW])
            mean = int(values[int(plan[entry + _OTHER_MEAN])])
            at = int(panes[_FIRST]) + lag - (lag >> 1)
            total = _BIAS
            for term in range(changes, end):
                if int(ring[row + (at & mask)]) > mean:
                    total += int(plan[term]) - _CHANGE_BIAS
                at += stride
            values[int(plan[entry + _RESULT]) - 1] = total
        entry += _ENTRY_WORDS
    return 0


@micropython.viper
def finish_lags(values: ptr32, plan: ptr32, entry: int, end: int) -> int:
    """Turn the sums of sizes, which follow a feature's word in `values`, into the feature.

    With 0 rows the feature is `lead`, in Q12, and otherwise `swing`, in Q8.
    """
    while entry < end:
        word = int(plan[entry + _FEATURE])
        terms = int(plan[entry + _ALL_TERMS])
        size = int(values[word + 1])
        if int(plan[entry + _ROWS]):
            for row in range(1, int(plan[entry + _ROWS])):
                size += int(values[word + 1 + row])
            values[word] = _BIAS + (((size << 6) // terms) << 2)
        else:
            values[word] = _BIAS + ((int(values[word]) - _BIAS) << 8) // ((size >> 4) + terms)
        entry += _FEATURE_WORDS
    return 0


if THUMB:
    from ..thumb.lags import compare_with_past


class Lags:
    def __init__(self, features: "PanedWorkspace") -> None:
        self._features = features
        self._stride = max(1, features.window >> 5)
        self._sums: list[tuple[int, ...]] = []
        self._results = table(())

    def slot(self, kind: str, channels: "list[str]") -> int:
        features = self._features
        rows = [features.signals.row(name) for name in channels]
        other = mean = 0
        if kind == "lead":
            other, mean = rows.pop(), features.panes.channel(channels[1])[1] + QUOTIENT
        word = features.reserve(1 + len(rows))
        lag = max(1, features.window // int(kind[6:] or 16))
        terms = len(range(lag, features.window, self._stride))
        self._sums += [(row, lag, terms, word + 1 + at, other, mean) for at, row in enumerate(rows)]
        self._results.extend(table((word, 0 if mean else len(rows), terms * len(rows))))
        return word

    def calls(self) -> "list[Call]":
        features, results = self._features, self._results
        entries = [_ENTRIES + _ENTRY_WORDS * len(self._sums), features.signals.mask, self._stride]
        last = None
        for entry in sorted(self._sums):
            entries.extend(entry)
            if entry[:_TERMS] == last:
                entries[_TERMS - _ENTRY_WORDS] = 0
            last = entry[:_TERMS]
        compiler, values, plan = features.compiler, features.values, table(entries) + words(_SCRATCH)
        return [
            (compiler(compare_with_past), features.signals.ring, values, plan, features.panes.words),
            (compiler(finish_lags), values, results, 0, len(results)),
        ]
