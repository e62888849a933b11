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


@micropython.viper
def average(history: ptr16, ring: ptr16, plan: ptr32, first: int, number: int, count: int) -> int:
    """Make `count` bins from the samples at `first` on, beginning with bin `number`.

    Plan: length, ring mask, history mask, samples a bin, then (target row, axes, each axis's row).
    With three axes, the bin is their mean absolute step, summed. 255 samples sum to under 2**26.
    """
    mask = int(plan[1])
    size = int(plan[3])
    entry = 4
    while entry < int(plan[0]):
        axes = int(plan[entry + 1])
        for index in range(count):
            start = first + index * size
            total = size >> 1
            if axes == 1:
                row = int(plan[entry + 2])
                for at in range(start, start + size):
                    total += int(ring[row + (at & mask)])
                total = total >> 2 if size == 4 else total // size  # the usual size needs no division
            else:
                for axis in range(entry + 2, entry + 5):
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
            history[int(plan[entry]) + ((number + index) & int(plan[2]))] = total
        entry += 2 + axes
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
        plan = table([4 + len(entries), self.signals.mask, self.mask, self.size] + entries)
        signals = self.signals
        self._binning = (
            signals.derive if signals.stages else None,
            compiler(average),
            self.history,
            signals.ring,
            plan,
            signals.span,
            signals.mask,
            block,
            self.size * block,
        )
        self.restart(0)

    def restart(self, position: int) -> None:
        self.signals.restart()
        self.first = position
        self.due = position + self.size * self.block
        self.count = ORIGIN
        self._cell = self.signals.span[0]

    @micropython.native
    def advance(self) -> None:
        derive, kernel, history, ring, plan, span, mask, block, samples = self._binning
        if derive:
            derive()
        count = self.count
        kernel(history, ring, plan, (span[0] - samples) & mask, count, block)
        self.count = count + block
        self.due += samples

    @micropython.native
    def gather(self, bins: int) -> int:
        """In place of `advance`, for a task that sets `due` itself: make up to a block of bins.

        Returns the number of the first.
        """
        count = self.count
        if bins:
            derive, kernel, history, ring, plan, _, mask, _, _ = self._binning
            if derive:
                derive()
            cell = self._cell
            kernel(history, ring, plan, cell, count, bins)
            self._cell = (cell + bins * self.size) & mask
            self.count = count + bins
        return count

    def waiting(self) -> int:
        """How many bins `gather` has the samples for."""
        return (self.signals.span[0] - self._cell & self.signals.mask) // self.size

    def position_of(self, number: int) -> int:
        """Where a bin begins in the stream."""
        return self.first + (number - ORIGIN) * self.size if number > ORIGIN else self.first
