"""Computes a cut's features, named like `part(acc_x,2/5)`. docs/movement.md lists them."""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...viper import Compiler

_NEXT = const(0)
_START = const(1)
_END = const(2)
_MASK = const(3)
_BIAS = const(1 << 25)
LOOK_BACK = const(64)

KINDS = ("part", "before", "last", "after", "change", "least", "most", "rise", "fall", "duration")
KINDS += ("wavelet", "lift")  # type: ignore[assignment]
_PART = const(0)
_BEFORE = const(1)
_LAST = const(2)
_AFTER = const(3)
_CHANGE = const(4)
_LEAST = const(5)
_MOST = const(6)
_RISE = const(7)
_FALL = const(8)
_DURATION = const(9)
_LIFT = const(11)

# The words of a feature's entry in the plan.
_KIND = const(0)
_ROW = const(1)  # where its channel's row starts in the history
_NEAR = const(2)  # the two numbers that `parse` gives
_FAR = const(3)
_ENTRY_WORDS = const(4)


def parse(name: str) -> "tuple[str, str, int, int]":
    """The kind, the channel, and two numbers: which part of how many, or a span's near and far bin."""
    kind, _, rest = name.partition("(")
    require(kind in KINDS and rest[-1:] == ")", "there is no feature %s" % name)
    channel, _, where = rest[:-1].partition(",")
    if kind in ("part", "wavelet"):
        which, parts = map(int, where.split("/"))
        return (
            kind,
            channel,
            bounded(which, 1, parts, "a part") - 1,
            bounded(parts, 1, 16, "the number of parts"),
        )
    if kind in ("before", "last") or (kind == "lift" and where):
        # Tenths of a second, for bins of a fifth.
        near, far = [int(text) // 2 for text in where.rstrip("s").replace(".", "").split("-")]
        return (
            kind,
            channel,
            bounded(near, 0, far - 1, "a span's start"),
            bounded(far, 1, LOOK_BACK, "a span's end"),
        )
    return kind, channel, 0, 0


@micropython.viper
def measure(values: ptr32, history: ptr16, plan: ptr32, count: int, state: ptr32) -> int:
    """Compute `count` features of the cut that a segmenter has left in `state`.

    A span has at most 1,024 bins, so its sum is under 2**26. So is a lift's, which has at most 64.
    """
    mask = int(state[_MASK])
    start = int(state[_START])
    end = int(state[_END])
    now = int(state[_NEXT])
    for index in range(count):
        entry = _ENTRY_WORDS * index
        kind = int(plan[entry + _KIND])
        row = int(plan[entry + _ROW])
        near = int(plan[entry + _NEAR])
        far = int(plan[entry + _FAR])
        if kind >= _DURATION:
            if kind == _DURATION:
                values[index] = _BIAS + ((end - start) << 8)
            elif kind == _LIFT:
                # The double sum of the bins less their mean, twice over, is this weighted sum.
                last = now - near
                first = now - far if far else start
                if first < last - LOOK_BACK:
                    first = last - LOOK_BACK
                total = 0
                for at in range(first, last):
                    value = int(history[row + ((at if at > int(ORIGIN) else int(ORIGIN)) & mask)]) - 32768
                    total += value * (first + last - 1 - 2 * at)
                if total < -2000000:
                    total = -2000000
                values[index] = _BIAS + ((total if total < 2000000 else 2000000) << 3)
            continue
        first = start
        last = end
        if kind == _PART:
            first = start + (end - start) * near // far
            last = start + (end - start) * (near + 1) // far
            last += int(last == first)
        elif kind == _BEFORE:
            first = start - far
            last = start - near
        elif kind == _LAST:
            first = now - far
            last = now - near
        elif kind <= _CHANGE:
            first = end - int(end == now)
            last = now
        level = 32768
        if kind == _CHANGE or kind >= _RISE:
            level = 1
            for at in range(start - 3, start):
                level += int(history[row + ((at if at > int(ORIGIN) else int(ORIGIN)) & mask)])
            level //= 3
        total = 0
        extreme = -65536
        for at in range(first, last):
            value = int(history[row + ((at if at > int(ORIGIN) else int(ORIGIN)) & mask)]) - level
            total += value
            if kind >= _RISE:
                value = total
            if kind == _LEAST or kind == _FALL:  # noqa: SIM109
                value = 0 - value
            if value > extreme:
                extreme = value
        if kind <= _CHANGE:
            value = total // (last - first)
            value = (value << 8) + ((total - value * (last - first)) << 8) // (last - first)
        elif kind <= _MOST:
            value = (extreme if kind == _MOST else 0 - extreme) << 8
        else:
            value = (extreme if extreme < 2000000 else 2000000) << 4
        values[index] = _BIAS + value
    return 0


class Spans:
    """Feature i is `values[i]`. `channels` are the history's rows, each `length` long."""

    def __init__(self, names: "list[str]", channels: "list[str]", length: int, compiler: "Compiler") -> None:
        self.slots = list(range(bounded(len(names), 1, 4096, "the number of features")))
        self.values = words(len(names))
        self._plan = words(_ENTRY_WORDS * len(names))
        self._wavelets = None
        for index, name in enumerate(names):
            kind, channel, near, far = parse(name)
            entry = _ENTRY_WORDS * index
            self._plan[entry + _KIND] = KINDS.index(kind)
            self._plan[entry + _ROW] = channels.index(channel) * length if channel else 0
            self._plan[entry + _NEAR] = near
            self._plan[entry + _FAR] = far
            if kind == "wavelet" and not self._wavelets:
                from .wavelets import Wavelets

                self._wavelets = Wavelets(self.values, self._plan, length, compiler)
        self._measure = compiler(measure)

    def measure(self, history: ptr16, state: ptr32) -> None:
        self._measure(self.values, history, self._plan, len(self.values), state)
        if self._wavelets:
            self._wavelets.measure(history, state)
