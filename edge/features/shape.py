"""Features of the deviations from the window's own mean, which no other window can share."""

from ..viper import const, micropython, ptr16, ptr32, table
from .panes import QUOTIENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call, Kernel
    from . import FeatureSet

_BIAS = const(1 << 25)


@micropython.viper
def mean_deviation(ring: ptr16, values: ptr32, entry: ptr32, panes: ptr32) -> int:
    """Mean absolute deviation, Q8. Entry: ring mask, window, row, mean word, result word.

    Deviations sum to zero, so it is twice the sum of those above the mean, which is under 2**28.
    """
    first = int(panes[3])
    mask = int(entry[0])
    window = int(entry[1])
    row = int(entry[2])
    mean = int(values[int(entry[3])])
    total = 0
    above = 0
    for at in range(first, first + window):
        value = int(ring[row + (at & mask)]) - mean
        if value > 0:
            total += value
            above += 1
    quotient = total // window
    rest_q9 = ((total - quotient * window) << 9) - above * ((int(values[int(entry[3]) + 1]) << 9) // window)
    values[int(entry[4])] = _BIAS + (quotient << 9) + (rest_q9 + window - 1) // window
    return 0


@micropython.viper
def moments(ring: ptr16, values: ptr32, entry: ptr32, panes: ptr32) -> int:
    """Skewness and kurtosis (3 for a normal distribution), Q12; both are 0 for a constant window.

    Entry: as `mean_deviation`, then the root word. Of n <= 4,096 standard scores, none exceeds sqrt(n) = 64,
    their cubes sum to at most 2**18 and their fourth powers to at most 2**24, here in Q9 and Q6.
    """
    first = int(panes[3])
    mask = int(entry[0])
    window = int(entry[1])
    row = int(entry[2])
    total = int(values[int(entry[3])]) * window + int(values[int(entry[3]) + 1])
    divisor = int(values[int(entry[5])]) * window
    up = int(values[int(entry[5]) + 1]) + 9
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
    values[int(entry[4])] = _BIAS + (cubes_q9 << 3) // window
    values[int(entry[4]) + 1] = _BIAS + (quotient << 6) + ((fourths_q6 - quotient * window) << 6) // window
    return 0


class Shape:
    def __init__(self, features: "FeatureSet") -> None:
        self._features = features
        features.group("spread")  # so that it runs first
        self._passes: dict[tuple[str, bool], tuple[Kernel, ptr32]] = {}

    def slot(self, kind: str, channels: "list[str]") -> int:
        features = self._features
        key = channels[0], kind == "mean_ad"
        if key not in self._passes:
            signals = features.signals
            mean_word = features.panes.channel(channels[0])[1] + QUOTIENT
            entry = [signals.mask, features.window, signals.row(channels[0]), mean_word, features.reserve(2)]
            if kind == "mean_ad":
                self._passes[key] = features.compiler(mean_deviation), table(entry)
            else:
                root_word = features.group("spread").slot("std", channels) + 1
                self._passes[key] = features.compiler(moments), table(entry + [root_word])
        return self._passes[key][1][4] + (kind == "kurtosis")

    def calls(self) -> "list[Call]":
        features = self._features
        return [
            (kernel, features.signals.ring, features.values, entry, features.panes.words)
            for kernel, entry in self._passes.values()
        ]
