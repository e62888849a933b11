"""Keeps a ring buffer of recent samples for each channel that the model uses, and for no others."""

from ..errors import bounded
from ..viper import const, halfwords, micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..description import Description
    from ..viper import Compiler, Kernel

_SETTLED = const(1 << 20)

# The plan of `copy_in`, and the words of its entry for each input.
_END = const(0)
_MASK = const(1)
_WIDTH = const(2)
_HEAD = const(3)
_ENTRIES = const(4)
_COLUMN = const(0)
_ROW = const(1)
_ENTRY_WORDS = const(2)
_STAGE_ENTRIES = const(3)  # where the entries begin in a stage's plan


@micropython.viper
def copy_in(ring: ptr16, samples: ptr16, plan: ptr32, index: int, count: int) -> int:
    """Sort `count` frames from `index` on into rows, each count plus 32,768. Returns the next free cell."""
    head = int(plan[_HEAD])
    width = int(plan[_WIDTH])
    while count:
        # As far as the ring's end, so that the inner loop needs no mask.
        size = int(plan[_MASK]) + 1 - head
        if size > count:
            size = count
        for entry in range(_ENTRIES, int(plan[_END]), _ENTRY_WORDS):
            source = index * width + int(plan[entry + _COLUMN])
            first = head + int(plan[entry + _ROW])
            for cell in range(first, first + size):
                ring[cell] = (int(samples[source]) & 65535) ^ 32768
                source += width
        head = (head + size) & int(plan[_MASK])
        index += size
        count -= size
    plan[_HEAD] = head
    return head


class Signals:
    """Rows of `ring`, each `mask + 1` long, holding counts plus 32,768. The next sample goes to cell `head`.

    Derived channels are computed by stages, as late as possible and so in few calls. A stage is a kernel
    `(ring, plan, first, count, known)`, where `known` samples before `first` are valid, and its plan:
    where its entries end, the ring's mask, one parameter, then an entry for each channel that it computes.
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
        self.head = 0
        self._copy_in = compiler(copy_in)
        self._plan = table([_ENTRIES + len(inputs), self.mask, self.width, self.head] + inputs)
        self.stages: list[tuple[Kernel, ptr32]] = []
        if self.entries:
            from . import stages

            self.stages = stages.planned(self, spec, compiler)
        self.restart()

    def restart(self) -> None:
        """What comes next does not follow from what came before."""
        self._known = 0  # samples that the stages have seen
        self._waiting = 0  # samples that they have yet to see

    def take(self, samples: ptr16, index: int, count: int) -> int:
        """Take up to `count` frames from `index` on, and return how many."""
        if self.stages:
            if self._waiting == self._capacity:
                self.derive()
            count = min(count, self._capacity - self._waiting)
            self._waiting += count
        self.head = self._copy_in(self.ring, samples, self._plan, index, count)
        return count

    def derive(self) -> None:
        """Bring the derived rows up to date."""
        for kernel, plan in self.stages:
            kernel(self.ring, plan, (self.head - self._waiting) & self.mask, self._waiting, self._known)
        if self._known < _SETTLED:
            self._known += self._waiting
        self._waiting = 0

    def row(self, channel: str) -> int:
        """Where a channel's row starts. While the model loads, this also plans how to fill it."""
        if channel in self._rows:
            return self._rows[channel]
        if channel in self._inputs:
            row = self.add("input", [self._inputs.index(channel)], channel)
            for stage in range(1, len(self.filters) + 1):
                row = self.add("filter%d" % stage, [row], channel)
            return row
        from . import stages

        return stages.plan_row(self, channel)

    def add(self, stage: str, sources: "list[int]", name: str) -> int:
        row = self._rows[name] = self._cells
        self._cells += self.mask + 1
        self.entries.setdefault(stage, []).extend(sources + [row])
        return row

    def plan(self, stage: str, parameter: int, scratch_words: int) -> ptr32:
        entries = self.entries.pop(stage)
        return table([_STAGE_ENTRIES + len(entries), self.mask, parameter] + entries + [0] * scratch_words)
