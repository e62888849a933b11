"""Measures a repetition's hold: the time for which the limb stayed at the far end."""

from ...viper import const, micropython, ptr16, ptr32

# The plan.
_GRAVITY_ROW = const(0)
_ENDS_ROW = const(1)  # as `clock.merge` fills it
_MASK = const(2)
_TURN_Q8 = const(3)  # as the clock's, or 0 to leave the gyroscope out

_SHIFT = const(3)  # a place is in eighths of the clock's units, so 9 are a degree
_FARTHEST = const(8191)
_LEAST_ZONE = const(40 * 40)  # about 3° of a turn that both sensors see


@micropython.viper
def held(history: ptr16, plan: ptr32, first: int, end: int) -> int:
    """The ticks that the bins from `first` to `end` spent at their far end.

    The limb's place is gravity's direction and the sum of the rotation, so a turn about the vertical shows
    too. The first pass finds the place farthest from the first. The second sums the time within a sixteenth
    of that distance. A swing without a hold spends about an eighth of its other time there, which is taken
    off. Each of the six parts of a distance is capped, so that their squares sum to under 2**29.
    """
    mask = int(plan[_MASK])
    origin = far = first
    farthest = inside = outside = 0
    far_x = far_y = far_z = 0
    for is_summing in range(2):
        x = 0 - far_x
        y = 0 - far_y
        z = 0 - far_z
        for at in range(first, end):
            cell = at & mask
            if int(plan[_TURN_Q8]):
                x += int(history[3 * (mask + 1) + cell]) - 32768
                y += int(history[4 * (mask + 1) + cell]) - 32768
                z += int(history[5 * (mask + 1) + cell]) - 32768
            square = 0
            for part in range(6):
                if part < 3:
                    row = int(plan[_GRAVITY_ROW]) + part * (mask + 1)
                    value = (int(history[row + cell]) - int(history[row + (origin & mask)])) >> _SHIFT
                else:
                    value = ((x if part == 3 else y if part == 4 else z) >> _SHIFT) * int(plan[_TURN_Q8]) >> 8
                square += value * value if 0 - _FARTHEST < value < _FARTHEST else _FARTHEST * _FARTHEST
            if not is_summing:
                if square > farthest:
                    farthest = square
                    far = at
                    far_x = x
                    far_y = y
                    far_z = z
            elif at > first:
                row = int(plan[_ENDS_ROW])
                ticks = (int(history[row + cell]) - int(history[row + ((at - 1) & mask)])) & 65535
                if square <= farthest >> 8 or (square <= _LEAST_ZONE and square <= farthest >> 3):
                    inside += ticks
                else:
                    outside += ticks
        origin = far
    inside -= outside >> 3
    return inside if inside > 0 else 0
