"""Measures the shape of a repetition: which way is quicker, at which end it lingers, and its harmonics."""

from ....viper import const, micropython, ptr16, ptr32

# Their places in `features.KINDS`. The one between them is `dwell`.
_SURGE = const(14)
_ECHO = const(16)
_BIAS = const(1 << 25)
_ZERO = const(256)

# The plan, and the words of a feature's entry. An echo's lag is in eighths of a period.
_END = const(0)
_ENTRIES = const(1)
_FEATURE = const(0)
_KIND = const(1)
_FIRST = const(2)
_EIGHTHS = const(3)
_ENTRY_WORDS = const(4)


@micropython.viper
def measure_shapes(values: ptr32, scores: ptr16, plan: ptr32, count: int, period: int) -> int:
    """Measures each entry's feature over `count` bins.

    Summed once with a leak, a standardised channel is like a speed, and summed twice like a place. A bin is
    within 256 of zero, so the speed stays under 2**12, the place under 2**15, and each total under 2**29.
    """
    entry = _ENTRIES
    while entry < int(plan[_END]):
        at = int(plan[entry + _FIRST])
        end = at + count
        total = energy = speed = place = 0
        if int(plan[entry + _KIND]) == _ECHO:
            lag = (period * int(plan[entry + _EIGHTHS]) + 4) >> 3
            if 2 * lag > count:
                lag = count >> 1
            while at + lag < end:
                total += (int(scores[at]) - _ZERO) * (int(scores[at + lag]) - _ZERO)
                at += 1
            energy = count - lag
        else:
            is_surge = int(plan[entry + _KIND]) == _SURGE
            while at < end:
                speed += int(scores[at]) - _ZERO - ((speed + 4) >> 3)
                place += speed - ((place + 4) >> 3)
                value = speed if is_surge else place >> 3
                square = value * value
                energy += square
                total += square if value > 0 else 0 - square
                at += 1
            energy = (energy >> 10) + 1
        values[int(plan[entry + _FEATURE])] = _BIAS + total // energy
        entry += _ENTRY_WORDS
    return 0
