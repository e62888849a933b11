"""Computes features of the deviations from a window's own mean. No other window can share this work."""

from ..viper import const, micropython, ptr16, ptr32, table
from .panes import QUOTIENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call
    from .panes import PanedWorkspace

_BIAS = const(1 << 25)

# The first words of the panes, as in `panes`.
_WINDOW = const(0)
_FIRST = const(3)
# The plan of both kernels, and a channel's entry: its row, and then words of `values`.
_END = const(0)
_MASK = const(1)
_ENTRIES = const(2)
_ROW = const(0)
_MEAN = const(1)
_RESULT = const(2)
_STD = const(3)
_ENTRY_WORDS = const(4)
# The words that follow a mean's whole part, a standard deviation and a skewness.
_REMAINDER = const(1)
_ROOT = const(1)
_EXPONENT = const(2)
_KURTOSIS = const(1)


@micropython.viper
def mean_deviation(ring: ptr16, values: ptr32, plan: ptr32, panes: ptr32) -> int:
    """Mean absolute deviation, Q8.

    Deviations sum to zero, so it is twice the sum of those above the mean, which is under 2**28.
    """
    first = int(panes[_FIRST])
    mask = int(plan[_MASK])
    window = int(panes[_WINDOW])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        row = int(plan[entry + _ROW])
        mean = int(values[int(plan[entry + _MEAN])])
        total = 0
        above = 0
        for at in range(first, first + window):
            value = int(ring[row + (at & mask)]) - mean
            if value > 0:
                total += value
                above += 1
        quotient = total // window
        rest_q9 = ((total - quotient * window) << 9) - above * (
            (int(values[int(plan[entry + _MEAN]) + _REMAINDER]) << 9) // window
        )
        values[int(plan[entry + _RESULT])] = _BIAS + (quotient << 9) + (rest_q9 + window - 1) // window
        entry += _ENTRY_WORDS
    return 0


@micropython.viper
def moments(ring: ptr16, values: ptr32, plan: ptr32, panes: ptr32) -> int:
    """Skewness and kurtosis (3 for a normal distribution), Q12; both are 0 for a constant window.

    Of n <= 4,096 standard scores, none exceeds sqrt(n) = 64,
    their cubes sum to at most 2**18 and their fourth powers to at most 2**24, here in Q9 and Q6.
    """
    first = int(panes[_FIRST])
    mask = int(plan[_MASK])
    window = int(panes[_WINDOW])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        row = int(plan[entry + _ROW])
        total = int(values[int(plan[entry + _MEAN])]) * window + int(
            values[int(plan[entry + _MEAN]) + _REMAINDER]
        )
        divisor = int(values[int(plan[entry + _STD]) + _ROOT]) * window
        up = int(values[int(plan[entry + _STD]) + _EXPONENT]) + 9
        down = 0
        cubes_q9 = 0
        fourths_q6 = 0
        if divisor != 0:
            while divisor >> 15:
                divisor >>= 1
                up -= 1
            if up < 0:
                down = 0 - up
                up = 0
            for at in range(first, first + window):
                score_q9 = ((int(ring[row + (at & mask)]) * window - total) >> down) << up
                score_q9 = (score_q9 + (divisor >> 1)) // divisor
                square_q9 = (score_q9 * score_q9 + 256) >> 9
                if square_q9 >> 15:
                    square_q3 = (square_q9 + 32) >> 6
                    cubes_q9 += (square_q3 * score_q9) >> 3
                    fourths_q6 += square_q3 * square_q3
                else:
                    cubes_q9 += (square_q9 * score_q9 + 256) >> 9
                    fourths_q6 += (square_q9 * square_q9 + 2048) >> 12
        quotient = fourths_q6 // window
        values[int(plan[entry + _RESULT])] = _BIAS + (cubes_q9 << 3) // window
        values[int(plan[entry + _RESULT]) + _KURTOSIS] = (
            _BIAS + (quotient << 6) + ((fourths_q6 - quotient * window) << 6) // window
        )
        entry += _ENTRY_WORDS
    return 0


class Shape:
    def __init__(self, features: "PanedWorkspace") -> None:
        self._features = features
        features.group("spread")  # so that it runs first
        self._results: dict[tuple[str, bool], int] = {}
        self._entries: tuple[list[int], list[int]] = [], []

    def slot(self, kind: str, channels: "list[str]") -> int:
        features = self._features
        key = name, is_moment = channels[0], kind != "mean_ad"
        if key not in self._results:
            mean_word = features.panes.channel(name)[1] + QUOTIENT
            self._results[key] = features.reserve(2)
            std_word = features.group("spread").slot("std", channels) if is_moment else 0
            self._entries[is_moment].extend(
                [features.signals.row(name), mean_word, self._results[key], std_word]
            )
        return self._results[key] + (kind == "kurtosis")

    def calls(self) -> "list[Call]":
        features, signals = self._features, self._features.signals
        return [
            (
                features.compiler(kernel),
                signals.ring,
                features.values,
                table([_ENTRIES + len(own), signals.mask] + own),
                features.panes.words,
            )
            for kernel, own in zip((mean_deviation, moments), self._entries)
            if own
        ]
