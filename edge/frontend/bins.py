"""Downsamples channels by averaging each few samples into a bin, and keeps the bins in a ring buffer."""

from ..errors import bounded
from ..viper import const, halfwords, micropython, ptr16, ptr32, table
from .signals import Signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..description import Description
    from ..viper import Compiler

# The number of the first bin after a restart, so that looking back never gives a negative one.
ORIGIN = const(4096)

# The plan of `average`, and the words of its entry for each row of the history.
_END = const(0)
_RING_MASK = const(1)
_HISTORY_MASK = const(2)
_SIZE = const(3)
_ENTRIES = const(4)
_TARGET = const(0)
_AXES = const(1)
_SOURCES = const(2)


@micropython.viper
def average(history: ptr16, ring: ptr16, plan: ptr32, first: int, number: int, count: int) -> int:
    """Make `count` bins from the samples at `first` on, beginning with bin `number`.

    An entry has a source row for each of its axes. With three axes, the bin is their mean absolute step,
    summed. 255 samples sum to under 2**26.
    """
    mask = int(plan[_RING_MASK])
    size = int(plan[_SIZE])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        axes = int(plan[entry + _AXES])
        for index in range(count):
            start = first + index * size
            total = size >> 1
            if axes == 1:
                row = int(plan[entry + _SOURCES])
                for at in range(start, start + size):
                    total += int(ring[row + (at & mask)])
                total = total >> 2 if size == 4 else total // size  # the usual size needs no division
            else:
                for axis in range(entry + _SOURCES, entry + _SOURCES + 3):
                    row = int(plan[axis])
                    last = int(ring[row + ((start - int(number + index > ORIGIN)) & mask)])
                    for at in range(start, start + size):
                        value = int(ring[row + (at & mask)])
                        if value > last:
                            total += value - last
                        else:
                            total += last - value
                        last = value
                total = total // size + 32768
                if total > 65535:
                    total = 65535
            history[int(plan[entry + _TARGET]) + ((number + index) & int(plan[_HISTORY_MASK]))] = total
        entry += _SOURCES + axes
    return 0


class Bins:
    """A task that wakes for each `block` of bins of `size` samples, and can look `reach` bins back.

    A channel such as `acc_step` is the sensor's mean absolute step. `count` is the number of the next bin.
    """

    has_frequency = False

    def __init__(
        self, spec: "Description", channels: "list[str]", reach: int, block: int, compiler: "Compiler"
    ) -> None:
        self.size = bounded(spec["bin"], 1, 255, "the samples in a bin")
        self.block = bounded(block, 1, 4096 // self.size, "the bins in a block")
        sources = [
            [name[:-4] + axis for axis in "xyz"] if name.endswith("_step") else [name] for name in channels
        ]
        self.signals = Signals(
            spec, [name for own in sources for name in own], self.size * block + 1, compiler
        )
        length = 2
        while length < bounded(reach, 0, ORIGIN, "the reach") + block:
            length *= 2
        self.mask = length - 1
        self.history = halfwords(length * len(channels))
        entries = []
        for index, own in enumerate(sources):
            entries += [index * length, len(own)] + [self.signals.row(name) for name in own]
        self._bin_plan = table([_ENTRIES + len(entries), self.signals.mask, self.mask, self.size] + entries)
        self._average = compiler(average)
        Bins.restart(self, 0)  # a subclass may have more to restart, which it has yet to make

    def restart(self, position: int) -> None:
        self.signals.restart()
        self.first = position
        self.due = position + self.size * self.block
        self.count = ORIGIN
        self._cell = self.signals.head  # of the first sample that is in no bin yet

    def advance(self) -> None:
        """Make the block of bins that is due, and wait for the next."""
        self.gather(self.block)
        self.due += self.size * self.block

    def gather(self, bins: int) -> int:
        """Make up to a block of bins, and return the number of the first."""
        if bins:
            signals = self.signals
            if signals.stages:
                signals.derive()
            self._average(self.history, signals.ring, self._bin_plan, self._cell, self.count, bins)
            self._cell = (self._cell + bins * self.size) & signals.mask
            self.count += bins
        return self.count - bins

    def waiting(self) -> int:
        """How many bins `gather` has the samples for."""
        return (self.signals.head - self._cell & self.signals.mask) // self.size

    def position_of(self, number: int) -> int:
        """Where a bin begins in the stream."""
        return self.first + (number - ORIGIN) * self.size if number > ORIGIN else self.first
