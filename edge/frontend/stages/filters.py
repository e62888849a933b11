"""Causal smoothing stages. Before a stream's start, its first sample stands in for the missing ones."""

from ...viper import const, micropython, ptr16, ptr32

# The plan, as `Signals` lays it out, and the words of an entry.
_END = const(0)
_MASK = const(1)
_SIZE = const(2)
_ENTRIES = const(3)
_SOURCE = const(0)
_TARGET = const(1)
_ENTRY_WORDS = const(2)


@micropython.viper
def moving_average(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """The rounded mean of the last `size` samples. The sum stays below 255 * 2**16."""
    mask = int(plan[_MASK])
    size = int(plan[_SIZE])
    oldest = first - known
    entry = _ENTRIES
    while entry < int(plan[_END]):
        source = int(plan[entry + _SOURCE])
        target = int(plan[entry + _TARGET])
        total = size >> 1
        for at in range(first - size + 1, first + count):
            entering = at
            if entering < oldest:
                entering = oldest
            total += int(ring[source + (entering & mask)])
            if at >= first:
                ring[target + (at & mask)] = total // size
                leaving = at - size + 1
                if leaving < oldest:
                    leaving = oldest
                total -= int(ring[source + (leaving & mask)])
        entry += _ENTRY_WORDS
    return 0


@micropython.viper
def running_median(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """The median of the last `size` samples, which are kept sorted in the plan's scratch words."""
    mask = int(plan[_MASK])
    size = int(plan[_SIZE])
    oldest = first - known
    bottom = int(plan[_END])
    entry = _ENTRIES
    while entry < bottom:
        source = int(plan[entry + _SOURCE])
        target = int(plan[entry + _TARGET])
        top = bottom
        for at in range(first - size + 1, first + count):
            entering = at
            if entering < oldest:
                entering = oldest
            value = int(ring[source + (entering & mask)])
            hole = top
            if at > first:
                leaving = at - size
                if leaving < oldest:
                    leaving = oldest
                leaving = int(ring[source + (leaving & mask)])
                hole = bottom
                while int(plan[hole]) != leaving:
                    hole += 1
                while hole + 1 < top and int(plan[hole + 1]) < value:
                    plan[hole] = int(plan[hole + 1])
                    hole += 1
            else:
                top += 1
            while hole > bottom and int(plan[hole - 1]) > value:
                plan[hole] = int(plan[hole - 1])
                hole -= 1
            plan[hole] = value
            if at >= first:
                middle = int(plan[bottom + (size >> 1)]) + int(plan[bottom + ((size - 1) >> 1)])
                ring[target + (at & mask)] = (middle + 1) >> 1
        entry += _ENTRY_WORDS
    return 0


FILTERS = {"average": moving_average, "median": running_median}
