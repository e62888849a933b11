"""Keeps a ring buffer of recent samples for each channel that the model uses, and for no others."""

from ..errors import bounded
from ..viper import address, const, halfwords, micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..description import Description
    from ..viper import Compiler, Kernel

_SETTLED = const(1 << 20)

# The words of `Signals.span`: the cell for the next sample, these, and a (column, row) for each input.
_WANTED = const(1)  # frames that `copy_in` may still take
_ROOM = const(2)  # frames until the stages have to run
_HAS_STAGES = const(3)
_MASK = const(4)
_WIDTH = const(5)
_BIAS = const(6)  # as a constant, it would be rebuilt for every sample
_END = const(7)
_ENTRIES = const(8)


@micropython.viper
def copy_in(ring: ptr16, samples: ptr16, span: ptr32, index: int, count: int, cells: int) -> int:
    """Sort up to `count` frames from `index` on into rows, adding 32,768 to each count.

    Returns -1 if it took them all and could take more, and otherwise how many it took. It takes none if they
    are not all among the `cells` of `samples`.
    """
    width = int(span[_WIDTH])
    if count <= 0 or count > cells or (index + count) * width > cells:
        return 0
    most = int(span[_WANTED])
    if int(span[_HAS_STAGES]) and int(span[_ROOM]) < most:
        most = int(span[_ROOM])
    result = -1
    if count >= most:
        result = count = most
    span[_WANTED] = int(span[_WANTED]) - count
    span[_ROOM] = int(span[_ROOM]) - count * int(span[_HAS_STAGES])
    bias = int(span[_BIAS])
    while count:
        # As far as the ring's end, so that the inner loop needs no mask.
        head = int(span[0])
        size = int(span[_MASK]) + 1 - head
        if size > count:
            size = count
        entry = _ENTRIES
        while entry < int(span[_END]):
            source = index * width + int(span[entry])
            at = head + int(span[entry + 1])
            if size & 1:
                ring[at] = (int(samples[source]) & 65535) ^ bias
                source += width
                at += 1
            for _ in range(size >> 1):
                ring[at] = (int(samples[source]) & 65535) ^ bias
                ring[at + 1] = (int(samples[source + width]) & 65535) ^ bias
                source += 2 * width
                at += 2
            entry += 2
        span[0] = (head + size) & int(span[_MASK])
        index += size
        count -= size
    return result


class Signals:
    """Rows of `ring`, each `mask + 1` long, holding counts plus 32,768. The next sample goes to `span[0]`.

    Derived channels are computed by stages, as late as possible and so in few calls. A stage is a kernel
    `(ring, plan, first, count, known)`, where `known` samples before `first` are valid, and its plan:
    length, ring mask, one parameter, then the rows of each channel that it computes.
    """

    def __init__(self, spec: "Description", channels: "list[str]", window: int, compiler: "Compiler") -> None:
        self._inputs: list[str] = spec["inputs"]
        self.width = bounded(len(self._inputs), 1, 96, "the number of inputs")
        self.filters = [(name, bounded(size, 2, 255, "a filter's length")) for name, size in spec["filters"]]
        bounded(len(self.filters), 0, 16, "the number of filters")
        bounded(spec["gravity"]["gain_q12"], 1, 4096, "the gravity gain")
        self.madgwick: Any = spec["gravity"].get("madgwick")
        # Samples before a window that still shape it.
        self.lead = sum(size - 1 for _, size in self.filters)
        size = 32
        while size <= max(window, self.lead + 16):
            size *= 2
        self.mask = size - 1
        self._capacity = size - self.lead

        self._rows: dict[str, int] = {}
        self._cells = 0
        self.entries: dict[str, list[int]] = {}
        for channel in channels:
            self.row(channel)
        self.ring = halfwords(self._cells)
        inputs = self.entries.pop("input")
        self.span = table(
            [0, 0, 0, int(bool(self.entries)), self.mask, self.width, 32768, _ENTRIES + len(inputs)] + inputs
        )
        self.stages: list[tuple[Kernel, ptr32]] = []
        if self.entries:
            from . import derived

            self.stages = derived.stages(self, spec, compiler)
        # What a stream needs to pass samples in without `take`.
        self.inlet = (
            compiler(copy_in),
            address(self.ring),
            address(self.span),
            None,
            self.derive if self.stages else None,
        )
        self._length = len  # a board finds this faster than the built-in
        self._hot = self.inlet[1], self.span, self.mask, self.stages
        self.restart()

    def restart(self) -> None:
        """What comes next does not follow from what came before."""
        self.span[_ROOM] = self._capacity
        self._known = 0

    @micropython.native
    def take(self, samples: ptr16, index: int, count: int) -> int:
        """Take from 1 to `count` frames, and return how many."""
        copy, ring, plan, _, _ = self.inlet
        span = self.span
        span[_WANTED] = count
        count = copy(ring, samples, plan, index, count, self._length(samples))
        if not span[_ROOM]:
            self.derive()
        return count

    @micropython.native
    def derive(self) -> None:
        """Bring the derived rows up to date."""
        ring, span, mask, stages = self._hot
        if stages:
            capacity, known = self._capacity, self._known
            count = capacity - span[_ROOM]
            first = (span[0] - count) & mask
            for kernel, plan in stages:
                kernel(ring, plan, first, count, known)
            span[_ROOM] = capacity
            if known < _SETTLED:
                self._known = known + count

    def row(self, channel: str) -> int:
        """Where a channel's row starts. While the model loads, this also plans how to fill it."""
        if channel in self._rows:
            return self._rows[channel]
        if channel in self._inputs:
            row = self.add("input", [self._inputs.index(channel)], channel)
            for stage in range(1, len(self.filters) + 1):
                row = self.add("filter%d" % stage, [row], channel)
            return row
        from . import derived

        return derived.plan_row(self, channel)

    def add(self, stage: str, sources: "list[int]", name: str) -> int:
        row = self._rows[name] = self._cells
        self._cells += self.mask + 1
        self.entries.setdefault(stage, []).extend(sources + [row])
        return row

    def plan(self, stage: str, parameter: int, scratch: "list[int]") -> ptr32:
        entries = self.entries.pop(stage)
        return table([3 + len(entries), self.mask, parameter] + entries + scratch)
