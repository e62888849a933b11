"""Stages that split acceleration into gravity and the rest."""

from ...viper import const, micropython, ptr16, ptr32

# The plan, as `Signals` lays it out.
_END = const(0)
_MASK = const(1)
_GAIN_Q12 = const(2)
_ENTRIES = const(3)
# An axis's entry. It begins with the state for `low_pass`, and with the acceleration's row for `subtract`.
_STATE = const(0)
_TOTAL = const(0)
_SOURCE = const(1)
_TARGET = const(2)
_ENTRY_WORDS = const(3)


@micropython.viper
def low_pass(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """gravity += gain * (acceleration - gravity), starting from the first sample.

    The state is Q12 with half a count added for rounding. It moves toward a sample and never past, so it is
    under 2**28.
    """
    mask = int(plan[_MASK])
    gain_q12 = int(plan[_GAIN_Q12])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        state_q12 = int(plan[entry + _STATE])
        source = int(plan[entry + _SOURCE])
        target = int(plan[entry + _TARGET])
        if known == 0:
            state_q12 = (int(ring[source + first]) << 12) + 2048
        for at in range(first, first + count):
            state_q12 += (int(ring[source + (at & mask)]) - (state_q12 >> 12)) * gain_q12
            ring[target + (at & mask)] = state_q12 >> 12
        plan[entry + _STATE] = state_q12
        entry += _ENTRY_WORDS
    return 0


@micropython.viper
def subtract(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """Acceleration less gravity, saturating."""
    mask = int(plan[_MASK])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        total = int(plan[entry + _TOTAL])
        gravity = int(plan[entry + _SOURCE])
        target = int(plan[entry + _TARGET])
        for at in range(first, first + count):
            value = int(ring[total + (at & mask)]) - int(ring[gravity + (at & mask)]) + 32768
            if value < 0:
                value = 0
            elif value > 65535:
                value = 65535
            ring[target + (at & mask)] = value
        entry += _ENTRY_WORDS
    return 0
