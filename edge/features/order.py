"""Computes percentiles, interpolated as numpy's are, and the median absolute deviation."""

from ..viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call
    from .panes import PanedWorkspace

_BIAS = const(1 << 25)
# A channel's words in `values`.
_FEATURES = ("median", "iqr", "iqr*", "mad")
_MEDIAN = const(0)
_IQR = const(1)
_IQR_STAR = const(2)
_MAD = const(3)

# What becomes of a percentile: it is stored, it is taken from the one stored, or it is of the deviations from
# the median.
_PLAIN = const(0)
_LOWER = const(1)
_DEVIATION = const(2)

# The first words of the panes, as in `panes`.
_WINDOW = const(0)
_FIRST = const(3)
# The plan, and the words of a percentile's entry. Room for a window follows the entries.
_END = const(0)
_MASK = const(1)
_ENTRIES = const(2)
_ROW = const(0)
_USE = const(1)
_TOP = const(2)
_RANK_X100 = const(3)
_RESULT = const(4)
_ENTRY_WORDS = const(5)


@micropython.viper
def percentiles(plan: ptr32, values: ptr32, ring: ptr16, panes: ptr32) -> int:
    """Find each entry's percentile by quickselect.

    A window is copied in half counts, so that a deviation from the median is whole. Those are under 2**17, so
    products are under 2**31. It is partitioned up to `_TOP`, which must hold the rank and the next, until the
    rank is in its sorted position. A later percentile need only search the side that it is on.
    """
    base = int(plan[_END])
    mask = int(plan[_MASK])
    end = base + int(panes[_WINDOW])
    row = -1
    entry = _ENTRIES
    while entry < base:
        if row != int(plan[entry + _ROW]):
            row = int(plan[entry + _ROW])
            value = int(panes[_FIRST]) - base
            for left in range(base, end):
                plan[left] = int(ring[row + ((value + left) & mask)]) << 1
        use = int(plan[entry + _USE])
        word = int(plan[entry + _RESULT])
        if use == _DEVIATION:
            pivot = ((int(values[word - _MAD + _MEDIAN]) - _BIAS) >> 7) + 65536
            for left in range(base, end):
                value = int(plan[left]) - pivot
                if value < 0:
                    value = 0 - value
                plan[left] = value
        rank = int(plan[entry + _RANK_X100]) // 100
        part = int(plan[entry + _RANK_X100]) - rank * 100
        rank += base
        last = base + int(plan[entry + _TOP])
        low = base
        high = last
        while low < high:
            pivot = int(plan[rank])
            left = low
            right = high
            while left <= right:
                while int(plan[left]) < pivot:
                    left += 1
                while int(plan[right]) > pivot:
                    right -= 1
                if left <= right:
                    value = int(plan[left])
                    plan[left] = int(plan[right])
                    plan[right] = value
                    left += 1
                    right -= 1
            if right < rank:
                low = left
            if rank < left:
                high = right
        value = int(plan[rank])
        high = value
        if part != 0:
            high = int(plan[last])
            for left in range(rank + 1, last):
                if int(plan[left]) < high:
                    high = int(plan[left])
        value = (value << 7) + (((high - value) * part) << 7) // 100
        if use != _DEVIATION:
            value -= 32768 << 8
        if use == _LOWER:
            value = int(values[word]) - _BIAS - value
        values[word] = _BIAS + value
        entry += _ENTRY_WORDS
    return 0


class Order:
    def __init__(self, features: "PanedWorkspace") -> None:
        self._features = features
        self._channels: dict[str, tuple[int, int, set[str]]] = {}

    def slot(self, kind: str, channels: "list[str]") -> int:
        name = channels[0]
        if name not in self._channels:
            self._channels[name] = self._features.signals.row(name), self._features.reserve(4), set()
        _, word, kinds = self._channels[name]
        kinds.add(kind)
        return word + _FEATURES.index(kind)

    def calls(self) -> "list[Call]":
        features = self._features
        last = features.window - 1
        entries = []
        for row, word, kinds in self._channels.values():
            high = last
            # Each leaves the next a shorter stretch, unless the window is so tiny that they share a rank.
            for needed, use, placed, following, offset in (
                ("iqr" in kinds, _PLAIN, 75, 50, _IQR),
                ("median" in kinds or "mad" in kinds, _PLAIN, 50, 25, _MEDIAN),
                ("iqr" in kinds, _LOWER, 25, 2, _IQR),
                ("iqr*" in kinds, _PLAIN, 2, 2, _IQR_STAR),
            ):
                if needed:
                    entries += [row, use, high, placed * last, word + offset]
                    if following * last // 100 < placed * last // 100:
                        high = placed * last // 100
            if "mad" in kinds:
                entries += [row, _DEVIATION, last, 50 * last, word + _MAD]
        plan = table([_ENTRIES + len(entries), features.signals.mask] + entries) + words(features.window)
        return [
            (
                features.compiler(percentiles),
                plan,
                features.values,
                features.signals.ring,
                features.panes.words,
            )
        ]
