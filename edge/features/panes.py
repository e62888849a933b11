"""Keeps the sums that overlapping windows share, and computes the features that follow directly from them.

A window is cut into panes wherever a later window will start. Each pane is summed once, and a window is
the merge of its panes. Sums are exact, so the result does not depend on the cuts.
"""

from ..viper import SPARE, THUMB, const, micropython, ptr16, ptr32, table, walk, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..viper import Call, Kernel
    from .group import Workspace

    class PanedWorkspace(Workspace, Protocol):
        panes: "Panes"


_BIAS = const(1 << 25)
_MAX_PANES = const(33)  # beyond this, merging panes costs about as much as summing samples

# The panes' words begin with these, which the other groups of features read too.
_WINDOW = const(0)  # its length in samples
_STRIDE = const(1)  # the words of one pane
_USED = const(2)  # where the panes that are in use end
_FIRST = const(3)  # the window's first cell in the ring
_PANES = const(4)

# A channel's words in a pane.
SQUARES = const(0)  # a sum of products, as `spread` expects it: a high part in units of 2**15, then the rest
_SQUARES_REST = const(1)
SUM = const(2)
_STEPS = const(3)
_LEAST = const(4)
_MOST = const(5)
_PANE_WORDS = const(6)

# A channel's words in `values`: the features, then the mean's whole part plus 32,768 and its remainder.
_FEATURES = ("mean", "min", "max", "range", "step")
_MEAN = const(0)
_MIN = const(1)
_MAX = const(2)
_RANGE = const(3)
_STEP = const(4)
QUOTIENT = const(5)
_REMAINDER = const(6)
_VALUE_WORDS = const(7)

# A span is the pane that is being summed, and what `slide` keeps.
_CELL = const(0)  # the pane's first cell in the ring
_COUNT = const(1)  # its samples
_WORD = const(2)  # its first word
_LEFT = const(3)  # the window's samples after that pane
_HOP = const(4)  # by which the window is cut
_IS_SHARED = const(5)
_USUAL_HOP = const(6)
_RING_MASK = const(7)

# The plan of a pass over a pane, and the words of a channel's entry.
_END = const(0)
_MASK = const(1)
_ENTRIES = const(2)
_ROW = const(0)
_PANE_WORD = const(1)
_VALUE_WORD = const(2)
_HAS_EXTREMES = const(3)  # whether a feature needs the steps, the least or the most
_ENTRY_WORDS = const(4)


@micropython.viper
def slide(panes: ptr32, span: ptr32, head: int, since: int) -> int:
    """Set the span to the next pane that has to be summed, and return how many samples come after it.

    The window ends at the cell `head`. `since` is the samples since the last one's end, or 0 after a gap.
    """
    window = int(panes[_WINDOW])
    left = int(span[_LEFT])
    word = int(span[_WORD]) + int(panes[_STRIDE])
    hop = int(span[_HOP])
    if not left:
        panes[_FIRST] = (head - window) & int(span[_RING_MASK])
        left = hop
        if since != hop or not int(span[_IS_SHARED]):
            hop = since if since else int(span[_USUAL_HOP])
            # As `pane_count`, which a kernel cannot call.
            count = window // hop
            if count * hop != window:
                count = 2 * count + 1
            if count == 1 or count > _MAX_PANES:
                count = 1
                hop = window
            span[_HOP] = hop
            span[_IS_SHARED] = int(count > 1)
            panes[_USED] = _PANES + count * int(panes[_STRIDE])
            left = window
            word = 0
    size = left % hop
    if not size:
        size = hop - window % hop
    span[_CELL] = (head - left) & int(span[_RING_MASK])
    span[_COUNT] = size
    span[_WORD] = word if _PANES + word < int(panes[_USED]) else 0
    span[_LEFT] = left - size
    return left - size


@micropython.viper
def sum_channels(ring: ptr16, panes: ptr32, plan: ptr32, span: ptr32) -> int:
    """Sum one pane of each channel.

    With at most 4,096 samples, sums of 16-bit values stay under 2**28. A square is at most 2**30, and is
    added to a low part below 2**30 that carries into a high part in units of 2**15.
    """
    mask = int(plan[_MASK])
    first = int(span[_CELL])
    count = int(span[_COUNT])
    end = first + count
    entry = _ENTRIES
    while entry < int(plan[_END]):
        row = int(plan[entry + _ROW])
        word = int(span[_WORD]) + int(plan[entry + _PANE_WORD])
        total = 0
        low = 0
        high = count << 15
        for at in range(first, end):
            value = int(ring[row + (at & mask)])
            total += value
            value -= 32768
            low += value * value
            if low >> 30:
                high += low >> 15
                low &= 32767
        panes[word + SQUARES] = high + (low >> 15)
        panes[word + _SQUARES_REST] = low & 32767
        panes[word + SUM] = total
        if int(plan[entry + _HAS_EXTREMES]):
            last = int(ring[row + ((first - 1) & mask)])
            steps = 0
            least = 65535
            most = 0
            for at in range(first, end):
                value = int(ring[row + (at & mask)])
                steps += last - value if value < last else value - last
                last = value
                if value < least:
                    least = value
                if value > most:
                    most = value
            panes[word + _STEPS] = steps
            panes[word + _LEAST] = least
            panes[word + _MOST] = most
        entry += _ENTRY_WORDS
    return 0


@micropython.viper
def merge_channels(panes: ptr32, values: ptr32, plan: ptr32, ring: ptr16) -> int:
    """Merge the panes into each channel's Q8 features."""
    mask = int(plan[_MASK])
    window = int(panes[_WINDOW])
    stride = int(panes[_STRIDE])
    end = int(panes[_USED])
    first = int(panes[_FIRST])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        total = 0
        word = int(plan[entry + _PANE_WORD])
        while word < end:
            total += int(panes[word + SUM])
            word += stride
        result = int(plan[entry + _VALUE_WORD])
        quotient = total // window
        total -= quotient * window
        values[result + _MEAN] = _BIAS + ((quotient - 32768) << 8) + (total << 8) // window
        values[result + QUOTIENT] = quotient
        values[result + _REMAINDER] = total
        if int(plan[entry + _HAS_EXTREMES]):
            row = int(plan[entry + _ROW])
            # The step into the window's first sample was summed with its pane, but is not the window's.
            steps = int(ring[row + first]) - int(ring[row + ((first - 1) & mask)])
            if steps > 0:
                steps = 0 - steps
            least = 65535
            most = 0
            word = int(plan[entry + _PANE_WORD])
            while word < end:
                steps += int(panes[word + _STEPS])
                if int(panes[word + _LEAST]) < least:
                    least = int(panes[word + _LEAST])
                if int(panes[word + _MOST]) > most:
                    most = int(panes[word + _MOST])
                word += stride
            values[result + _MIN] = _BIAS + ((least - 32768) << 8)
            values[result + _MAX] = _BIAS + ((most - 32768) << 8)
            values[result + _RANGE] = _BIAS + ((most - least) << 8)
            quotient = steps // (window - 1)
            steps -= quotient * (window - 1)
            values[result + _STEP] = _BIAS + (quotient << 8) + (steps << 8) // (window - 1)
        entry += _ENTRY_WORDS
    return 0


if THUMB:
    from ..thumb.panes import sum_channels


def pane_count(window: int, hop: int) -> int:
    """With a remainder r, a window is cut [r][hop - r][r]...[r]. One pane means no sharing."""
    count = window // hop if window % hop == 0 else 2 * (window // hop) + 1
    return count if count <= _MAX_PANES else 1


class Panes:
    def __init__(self, features: "Workspace", hops: "tuple[int, int]") -> None:
        self._features = features
        self._window = features.window
        self._most_panes = max(pane_count(self._window, hop) for hop in hops)
        self._channels: dict[str, tuple[int, int]] = {}
        self._passes: tuple[Call, ...] = ()
        self._span = table((0, 0, 0, 0, 0, 0, hops[0], features.signals.mask))
        self._stride = 0
        self._extremes: list[str] = []
        self._slide = features.compiler(slide)

    def update(self, head: int, since: int) -> None:
        """Sum the panes that the last window did not have. The arguments are those of `slide`."""
        left = 1
        while left:
            left = self._slide(self.words, self._span, head, since)
            walk(self._passes)

    def channel(self, name: str) -> "tuple[int, int]":
        """A channel's first word in a pane, and in `values`."""
        if name not in self._channels:
            self._channels[name] = self.reserve(_PANE_WORDS), self._features.reserve(_VALUE_WORDS)
        return self._channels[name]

    def slot(self, kind: str, channels: "list[str]") -> int:
        if kind != "mean":
            self._extremes += channels
        _, value_word = self.channel(channels[0])
        return value_word + _FEATURES.index(kind)

    def reserve(self, count: int) -> int:
        """Set aside `count` words in every pane, and return the first."""
        self._stride += count
        return _PANES + self._stride - count

    def add_pass(self, kernel: "Kernel", entries: "list[int]") -> ptr32:
        """Have a kernel like `sum_channels` run over every new pane. Returns its plan."""
        plan = table([_ENTRIES + len(entries), self._features.signals.mask] + entries + SPARE)
        if entries:
            features = self._features
            self._passes += (
                (features.compiler(kernel), features.signals.ring, self.words, plan, self._span),
            )
        return plan

    def calls(self) -> "list[Call]":
        features = self._features
        self.words = table((self._window, self._stride, 0, 0)) + words(self._stride * self._most_panes)
        entries = []
        for name, (pane_word, value_word) in self._channels.items():
            entries += [features.signals.row(name), pane_word, value_word, int(name in self._extremes)]
        plan = self.add_pass(sum_channels, entries)
        return [(features.compiler(merge_channels), self.words, features.values, plan, features.signals.ring)]
