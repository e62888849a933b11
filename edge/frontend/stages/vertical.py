"""Computes vertical acceleration: the part of linear acceleration that lies along gravity."""

from ...viper import const, micropython, ptr16, ptr32

# The plan, as `Signals` lays it out. An entry has a pair of rows for each axis, and then the target.
_END = const(0)
_MASK = const(1)
_ENTRIES = const(3)
_LINEAR = const(0)
_GRAVITY = const(1)
_PAIR_WORDS = const(2)
_TARGET = const(6)
_ENTRY_WORDS = const(7)


@micropython.viper
def along(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """The dot product over 1 g, saturating.

    Each product is within 2**30, and is divided before it is added.
    """
    mask = int(plan[_MASK])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        for at in range(first, first + count):
            cell = at & mask
            total = 128
            for pair in range(entry, entry + _TARGET, _PAIR_WORDS):
                total += (
                    (int(ring[int(plan[pair + _LINEAR]) + cell]) - 32768)
                    * (int(ring[int(plan[pair + _GRAVITY]) + cell]) - 32768)
                ) >> 4
            total = (total >> 8) + 32768
            if total < 0:
                total = 0
            elif total > 65535:
                total = 65535
            ring[int(plan[entry + _TARGET]) + cell] = total
        entry += _ENTRY_WORDS
    return 0
