"""Computes the magnitude of a three-axis sensor."""

from ...viper import const, micropython, ptr16, ptr32

_LARGEST_SQUARE = const(32767 * 32767)

# The plan, as `Signals` lays it out, and the words of an entry.
_END = const(0)
_MASK = const(1)
_ENTRIES = const(3)
_X = const(0)
_Y = const(1)
_Z = const(2)
_TARGET = const(3)
_ENTRY_WORDS = const(4)


@micropython.viper
def norm(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """floor(sqrt(x² + y² + z²)), saturating at 32,767.

    Each square is at most 2**30, and none is added to a sum that has reached the limit.
    """
    mask = int(plan[_MASK])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        x = int(plan[entry + _X])
        y = int(plan[entry + _Y])
        z = int(plan[entry + _Z])
        target = int(plan[entry + _TARGET])
        root = 4096
        for at in range(first, first + count):
            cell = at & mask
            value = int(ring[x + cell]) - 32768
            square = value * value
            if square < _LARGEST_SQUARE:
                value = int(ring[y + cell]) - 32768
                square += value * value
            if square < _LARGEST_SQUARE:
                value = int(ring[z + cell]) - 32768
                square += value * value
            if square >= _LARGEST_SQUARE:
                root = 32767
            elif square == 0:
                root = 0
            else:
                # Newton's method from the last root: one step lands at or above the answer, and the
                # rest descend to it, so the result does not depend on the guess.
                root = (root + 1 + square // (root + 1)) >> 1
                if root > 32767:
                    root = 32767
                while root * root > square:
                    root = (root + square // root) >> 1
            ring[target + cell] = root + 32768
        entry += _ENTRY_WORDS
    return 0
