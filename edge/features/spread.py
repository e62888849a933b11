"""Standard deviation and correlation. A variance is a channel's covariance with itself.

Covariances span 42 bits, so they are kept as a mantissa and an exponent.
"""

from ..viper import THUMB, const, micropython, ptr16, ptr32, table
from .panes import QUOTIENT, SQUARES, SUM

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call
    from .panes import PanedWorkspace

_BIAS = const(1 << 25)

# The first words of the panes, and of a span, as in `panes`.
_STRIDE = const(1)
_USED = const(2)
_CELL = const(0)
_COUNT = const(1)
_WORD = const(2)
# A sum of products, a mean and a standard deviation each take several words.
_HIGH = const(0)
_LOW = const(1)
_QUOTIENT = const(0)
_REMAINDER = const(1)
_ROOT = const(1)
_EXPONENT = const(2)

# Both plans begin with the end of their entries. That of `sum_products` then has the ring's mask.
_END = const(0)
_MASK = const(1)
_PRODUCTS = const(2)
_COVARIANCES = const(1)
# A product's entry. The assembly also reads each row's word of sums, which come last.
_ROW = const(0)
_OTHER_ROW = const(1)
_PRODUCT_WORD = const(2)
_PRODUCT_WORDS = const(5)
# A covariance's entry. The first is a word of the panes, and the rest are words of `values`.
_SUM_WORD = const(0)
_MEAN = const(1)
_OTHER_MEAN = const(2)
_RESULT = const(3)
_STD = const(4)
_OTHER_STD = const(5)
_COVARIANCE_WORDS = const(6)


@micropython.viper
def sum_products(ring: ptr16, panes: ptr32, plan: ptr32, span: ptr32) -> int:
    """Sum one pane's products.

    A product is within ±2**30. Its low 15 bits and the rest are summed apart, each within 2**28.
    """
    mask = int(plan[_MASK])
    first = int(span[_CELL])
    count = int(span[_COUNT])
    end = first + count
    entry = _PRODUCTS
    while entry < int(plan[_END]):
        one = int(plan[entry + _ROW])
        other = int(plan[entry + _OTHER_ROW])
        low = 0
        high = count << 15
        at = first
        while at < end:
            value = at & mask
            value = (int(ring[one + value]) - 32768) * (int(ring[other + value]) - 32768)
            high += value >> 15
            low += value & 32767
            at += 1
        word = int(span[_WORD]) + int(plan[entry + _PRODUCT_WORD])
        panes[word + _HIGH] = high + (low >> 15)
        panes[word + _LOW] = low & 32767
        entry += _PRODUCT_WORDS
    return 0


@micropython.viper
def finish_spread(values: ptr32, plan: ptr32, panes: ptr32, window: int) -> int:
    """Turn the panes' sums of products into standard deviations and correlations.

    A standard deviation, whose mean words are equal, also leaves a root in [2**14, 2**15] and an exponent
    after its result: std = root / 2**exponent. Correlations come later in the plan and use those. The
    sum of products is divided by the window limb by limb, so nothing exceeds the covariance, 2**30.
    """
    stride = int(panes[_STRIDE])
    end = int(panes[_USED])
    entry = _COVARIANCES
    while entry < int(plan[_END]):
        high = 0 - (window << 15)
        low = 0
        word = int(plan[entry + _SUM_WORD])
        while True:
            high += int(panes[word + _HIGH])
            low += int(panes[word + _LOW])
            word += stride
            if word >= end:
                break
        one = int(plan[entry + _MEAN])
        other = int(plan[entry + _OTHER_MEAN])
        mean = int(values[one + _QUOTIENT]) - 32768
        rest = int(values[one + _REMAINDER])
        other_mean = int(values[other + _QUOTIENT]) - 32768
        other_rest = int(values[other + _REMAINDER])

        value = high // window
        low += ((high - value * window) << 15) - mean * other_rest - other_mean * rest
        high = low // window
        value = (value << 15) - mean * other_mean + high
        exponent = 0
        if value < 1048576 and value > -1048576:
            # The fraction is low / window², between -1 and 1. The smaller the whole part, the more it counts.
            low = (low - high * window) * window - rest * other_rest
            if value < 256 and value > -256:
                high = low // window
                low = (high << 18) + ((low - high * window) << 18) // window
                high = low // window
                value = (value << 22) + (high << 4) + ((low - high * window) << 4) // window
                exponent = 22
            else:
                value = (value << 10) + (((low << 6) // window) << 4) // window
                exponent = 10
        sign = 1
        if value < 0:
            sign = -1
            value = 0 - value
        while value != 0 and value >> 22 == 0:
            value <<= 8
            exponent += 8
        while value != 0 and value >> 28 == 0:
            value <<= 2
            exponent += 2

        word = int(plan[entry + _RESULT])
        result = 0
        if one == other:
            root = 0
            if value != 0:
                root = 11600 + (value >> 16) + (value >> 18) + (value >> 19)  # within 6%
                root = (root + value // root) >> 1
                root = (root + value // root) >> 1
                result = (root << 8) >> (exponent >> 1)
            values[word + _ROOT] = root
            values[word + _EXPONENT] = exponent >> 1
        else:
            one = int(plan[entry + _STD])
            other = int(plan[entry + _OTHER_STD])
            shift = exponent - int(values[one + _EXPONENT]) - int(values[other + _EXPONENT]) + 1
            if int(values[one + _ROOT]) != 0 and int(values[other + _ROOT]) != 0 and shift < 31:
                result = ((value // int(values[one + _ROOT])) << 13) // int(values[other + _ROOT])
                if shift < 0:
                    result <<= 1
                else:
                    result >>= shift
                if result > 4096:
                    result = 4096
        values[word] = _BIAS + sign * result
        entry += _COVARIANCE_WORDS
    return 0


if THUMB:
    from ..thumb.panes import sum_products


class Spread:
    def __init__(self, features: "PanedWorkspace") -> None:
        self._features = features
        self._panes = features.panes
        self._deviations: dict[str, int] = {}
        self._entries: list[int] = []
        self._products: list[int] = []

    def slot(self, kind: str, channels: "list[str]") -> int:
        """A standard deviation's root and exponent are in the two words after it."""
        one, other = channels[0], channels[-1]
        pane_word, value_word = self._panes.channel(one)
        mean_word = value_word + QUOTIENT
        if kind == "std":
            if one not in self._deviations:
                self._deviations[one] = self._features.reserve(3)
                self._entries += [pane_word + SQUARES, mean_word, mean_word, self._deviations[one], 0, 0]
            return self._deviations[one]
        if one == other:
            raise ValueError("a correlation needs two different channels")
        stds = [self.slot("std", [name]) for name in channels]
        pane_word = self._panes.reserve(2)
        result_word = self._features.reserve(1)
        self._products += [self._features.signals.row(name) for name in channels] + [pane_word]
        self._products += [self._panes.channel(name)[0] + SUM for name in channels]
        self._entries += [pane_word, mean_word, self._panes.channel(other)[1] + QUOTIENT, result_word] + stds
        return result_word

    def calls(self) -> "list[Call]":
        features, plan = self._features, table([_COVARIANCES + len(self._entries)] + self._entries)
        self._panes.add_pass(sum_products, self._products)
        return [(features.compiler(finish_spread), features.values, plan, self._panes.words, features.window)]
