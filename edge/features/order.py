"""Percentiles, interpolated as numpy's are, and the median absolute deviation."""

from ..viper import const, micropython, ptr16, ptr32, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from . import FeatureSet

_BIAS = const(1 << 25)
_FEATURES = ("median", "iqr", "iqr*", "mad")


@micropython.viper
def gather(scratch: ptr32, ring: ptr16, row: int, first: int, count: int, mask: int) -> int:
    """Copy a window, in half counts, so that a deviation from the median is whole."""
    for index in range(count):
        scratch[index] = int(ring[row + ((first + index) & mask)]) << 1
    return 0


@micropython.viper
def deviate(scratch: ptr32, count: int, centre: int) -> int:
    for index in range(count):
        value = int(scratch[index]) - centre
        if value < 0:
            value = 0 - value
        scratch[index] = value
    return 0


@micropython.viper
def percentile(scratch: ptr32, low: int, high: int, place: int) -> int:
    """The value at rank `place` / 100, in Q8 counts. Values are under 2**17, so products are under 2**31.

    Partitions `scratch[low:high + 1]`, which must hold that rank and the next, until the rank is in its
    sorted position. A later percentile need only search the side that it is on.
    """
    rank = place // 100
    part = place - rank * 100
    last = high
    while low < high:
        pivot = int(scratch[rank])
        left = low
        right = high
        while left <= right:
            while int(scratch[left]) < pivot:
                left += 1
            while int(scratch[right]) > pivot:
                right -= 1
            if left <= right:
                value = int(scratch[left])
                scratch[left] = int(scratch[right])
                scratch[right] = value
                left += 1
                right -= 1
        if right < rank:
            low = left
        if rank < left:
            high = right
    value = int(scratch[rank])
    if part == 0:
        return value << 7
    following = int(scratch[last])
    for left in range(rank + 1, last):
        if int(scratch[left]) < following:
            following = int(scratch[left])
    return (value << 7) + (((following - value) * part) << 7) // 100


class Order:
    def __init__(self, features: "FeatureSet") -> None:
        self._features = features
        self._channels: dict[str, tuple[int, int, set[str]]] = {}

    def slot(self, kind: str, channels: "list[str]") -> int:
        name = channels[0]
        if name not in self._channels:
            self._channels[name] = self._features.signals.row(name), self._features.reserve(4), set()
        self._channels[name][2].add(kind)
        return self._channels[name][1] + _FEATURES.index(kind)

    def prepare(self) -> None:
        features = self._features
        self._calls = list(self._channels.values())
        self._scratch = words(features.window)
        self._gather = features.compiler(gather)
        self._deviate = features.compiler(deviate)
        self._percentile = features.compiler(percentile)

    def measure(self, values: ptr32, first: int) -> None:
        signals = self._features.signals
        scratch = self._scratch
        last = len(scratch) - 1
        for row, word, kinds in self._calls:
            self._gather(scratch, signals.ring, row, first, last + 1, signals.mask)
            # From the top down: each percentile leaves the next a shorter stretch to partition.
            high = last
            if "iqr" in kinds:
                values[word + 1] = _BIAS + self._percentile(scratch, 0, high, 75 * last)
                high = _bound(75, 50, last, high)
            if "median" in kinds or "mad" in kinds:
                median_q8 = self._percentile(scratch, 0, high, 50 * last)
                values[word] = _BIAS - (32768 << 8) + median_q8
                high = _bound(50, 25, last, high)
            if "iqr" in kinds:
                values[word + 1] -= self._percentile(scratch, 0, high, 25 * last)
                high = _bound(25, 2, last, high)
            if "iqr*" in kinds:
                values[word + 2] = _BIAS - (32768 << 8) + self._percentile(scratch, 0, high, 2 * last)
            if "mad" in kinds:
                self._deviate(scratch, last + 1, median_q8 >> 7)
                values[word + 3] = _BIAS + self._percentile(scratch, 0, last, 50 * last)


def _bound(placed: int, following: int, last: int, high: int) -> int:
    """The placed percentile's rank, if all lower ones lie below it; in a tiny window they may not."""
    rank = placed * last // 100
    return rank if following * last // 100 < rank else high
