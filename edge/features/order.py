"""Percentiles, interpolated as numpy's are, and the median absolute deviation."""

from ..viper import const, micropython, ptr16, ptr32, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..signals import Signals
    from ..viper import Call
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

    def calls(self) -> "list[Call]":
        features = self._features
        self._calls = [
            (row, word) + _highs(kinds, features.window - 1) + ("mad" in kinds,)
            for row, word, kinds in self._channels.values()
        ]
        del self._channels
        self._gather = features.compiler(gather)
        self._deviate = features.compiler(deviate)
        self._percentile = features.compiler(percentile)
        return [
            (self._measure, features.values, features.panes.words, features.signals, words(features.window))
        ]

    @micropython.native
    def _measure(self, values: ptr32, panes: ptr32, signals: "Signals", scratch: ptr32) -> int:
        first = panes[3]
        percentile = self._percentile
        last = panes[0] - 1
        for row, word, high_75, high_50, high_25, high_2, mad in self._calls:
            self._gather(scratch, signals.ring, row, first, last + 1, signals.mask)
            if high_75:
                upper_q8 = percentile(scratch, 0, high_75, 75 * last)
            if high_50:
                median_q8 = percentile(scratch, 0, high_50, 50 * last)
                values[word] = _BIAS - (32768 << 8) + median_q8
            if high_25:
                values[word + 1] = _BIAS + upper_q8 - percentile(scratch, 0, high_25, 25 * last)
            if high_2:
                values[word + 2] = _BIAS - (32768 << 8) + percentile(scratch, 0, high_2, 2 * last)
            if mad:
                self._deviate(scratch, last + 1, median_q8 >> 7)
                values[word + 3] = _BIAS + percentile(scratch, 0, last, 50 * last)
        return 0


def _highs(kinds: "set[str]", last: int) -> "tuple[int, ...]":
    """The top of the stretch to partition for percentiles 75, 50, 25 and 2, or 0 for one not needed.

    Each leaves the next a shorter stretch, unless the window is so tiny that they share a rank.
    """
    middle = "median" in kinds or "mad" in kinds
    highs = []
    high = last
    for needed, placed, following in (
        ("iqr" in kinds, 75, 50),
        (middle, 50, 25),
        ("iqr" in kinds, 25, 2),
        ("iqr*" in kinds, 2, 2),
    ):
        highs.append(high if needed else 0)
        if needed and following * last // 100 < placed * last // 100:
            high = placed * last // 100
    return tuple(highs)
