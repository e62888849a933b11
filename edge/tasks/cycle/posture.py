"""Measures the limb's posture over the last cycle, and how far that is from its posture earlier in the bout.

The posture is the mean acceleration. The swing is the skew of the acceleration at right angles to it, and
points to the side that the limb jerks towards. Both turn with the sensor, so how it is worn does not matter.
"""

from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32

# The words of a state. Each vector takes three.
_POSTURE = const(0)  # of the last cycle, in 16ths of a count, plus 32,768 counts
_SWING = const(3)  # of the last cycle, plus _BIAS
_USUAL = const(6)  # the same two, as they have usually been in this bout
STATE = const(12)

_BIAS = const(1 << 25)


@micropython.viper
def measure(state: ptr32, history: ptr16, mask: int, number: int, step: int) -> int:
    """Measure the cycle that ends at bin `number`. It lasts `step` / 8 bins, which is at most 2,560.

    The history's second, third and fourth rows are the axes.

    The swing takes at most 32 bins, in 256ths of g. Their distance from the posture is clipped to 511 on each
    axis, and stays under 1,000 with the part along the posture removed, so each term is under 2**20.
    """
    row = mask + 1
    first = number + 1 - ((step + 4) >> 3)
    if first < int(ORIGIN):
        first = int(ORIGIN)
    length = number + 1 - first
    for axis in range(3):
        total = 0
        at = first
        start = (axis + 1) * row
        while at <= number:
            total += int(history[start + (at & mask)])
            at += 1
        state[_POSTURE + axis] = (total // length) << 4
    up_x = (int(state[_POSTURE]) >> 8) - 2048
    up_y = (int(state[_POSTURE + 1]) >> 8) - 2048
    up_z = (int(state[_POSTURE + 2]) >> 8) - 2048
    total = up_x * up_x + up_y * up_y + up_z * up_z + 1
    swing_x = swing_y = swing_z = _BIAS
    while first <= number:
        at = row + (first & mask)
        x = (int(history[at]) >> 4) - 2048 - up_x
        y = (int(history[at + row]) >> 4) - 2048 - up_y
        z = (int(history[at + 2 * row]) >> 4) - 2048 - up_z
        x = 511 if x > 511 else -511 if x < -511 else x
        y = 511 if y > 511 else -511 if y < -511 else y
        z = 511 if z > 511 else -511 if z < -511 else z
        along = ((x * up_x + y * up_y + z * up_z) << 8) // total
        x -= (along * up_x) >> 8
        y -= (along * up_y) >> 8
        z -= (along * up_z) >> 8
        along = x * x + y * y + z * z
        swing_x += (along * x + 512) >> 10
        swing_y += (along * y + 512) >> 10
        swing_z += (along * z + 512) >> 10
        first += (length + 31) >> 5
    state[_SWING] = swing_x
    state[_SWING + 1] = swing_y
    state[_SWING + 2] = swing_z
    return 0


@micropython.viper
def lean(state: ptr32) -> int:
    """How far the posture is from the usual one, in 1,024ths of g.

    A lean along the swing counts in full, and one against it counts a third. On stairs the thigh leans the
    way that it swings, whereas in a turn it leans sideways.

    The swing is shifted to under 2**10 and the difference is within 2**14, so no sum reaches 2**30.
    """
    shift = 0
    for axis in range(3):
        value = int(state[_USUAL + _SWING + axis]) - _BIAS
        while value >> shift > 1023 or value >> shift < -1023:
            shift += 1
    apart = swing = along = 0
    for axis in range(3):
        moved = (int(state[_POSTURE + axis]) - int(state[_USUAL + _POSTURE + axis])) >> 6
        value = (int(state[_USUAL + _SWING + axis]) - _BIAS) >> shift
        apart += moved * moved
        swing += value * value
        along += moved * value
    for part in range(2):
        square = (apart if part else swing) + 1
        root = 1
        while root * root < square:
            root <<= 1
        while root * root > square:
            root = (root + square // root) >> 1
        if part == 0:
            along //= root
    return (2 * root + along) // 3
