"""Counts a window's negative samples and its positive samples."""

from ..viper import const, micropython, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call
    from .panes import PanedWorkspace

_BIAS = const(1 << 25)

# The words of the panes and of a span that these kernels read, as in `panes`.
_STRIDE = const(1)
_USED = const(2)
_CELL = const(0)
_COUNT = const(1)
_WORD = const(2)
# The plan, a channel's entry, and its words in a pane and in `values`.
_END = const(0)
_MASK = const(1)
_ENTRIES = const(2)
_ROW = const(0)
_PANE_WORD = const(1)
_VALUE_WORD = const(2)
_ENTRY_WORDS = const(3)
_NEGATIVE = const(0)
_POSITIVE = const(1)


@micropython.viper
def count_signs(ring: ptr16, panes: ptr32, plan: ptr32, span: ptr32) -> int:
    """Count one pane."""
    mask = int(plan[_MASK])
    first = int(span[_CELL])
    count = int(span[_COUNT])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        row = int(plan[entry + _ROW])
        negative = 0
        positive = 0
        for at in range(first, first + count):
            value = int(ring[row + (at & mask)])
            if value < 32768:
                negative += 1
            elif value > 32768:
                positive += 1
        word = int(span[_WORD]) + int(plan[entry + _PANE_WORD])
        panes[word + _NEGATIVE] = negative
        panes[word + _POSITIVE] = positive
        entry += _ENTRY_WORDS
    return 0


@micropython.viper
def merge_signs(panes: ptr32, values: ptr32, plan: ptr32, stride: int) -> int:
    entry = _ENTRIES
    while entry < int(plan[_END]):
        for sign in range(2):
            total = _BIAS
            word = int(plan[entry + _PANE_WORD]) + sign
            while word < int(panes[_USED]):
                total += int(panes[word])
                word += stride
            values[int(plan[entry + _VALUE_WORD]) + sign] = total
        entry += _ENTRY_WORDS
    return 0


class Signs:
    def __init__(self, features: "PanedWorkspace") -> None:
        self._features = features
        self._panes = features.panes
        self._entries: dict[str, list[int]] = {}

    def slot(self, kind: str, channels: "list[str]") -> int:
        name, features = channels[0], self._features
        if name not in self._entries:
            self._entries[name] = [features.signals.row(name), self._panes.reserve(2), features.reserve(2)]
        return self._entries[name][_VALUE_WORD] + (kind == "pos_count")

    def calls(self) -> "list[Call]":
        features, panes = self._features, self._panes.words
        plan = self._panes.add_pass(count_signs, [word for entry in self._entries.values() for word in entry])
        return [(features.compiler(merge_signs), panes, features.values, plan, panes[_STRIDE])]
