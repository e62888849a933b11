"""Measures how far the limb went during a run of bins, and for how many of them it was in motion."""

from ...viper import const, micropython, ptr16, ptr32, words

# The words of a state. The first four are results, and the first three of those are distances.
FURTHEST = const(0)  # from where the path began
OPENING = const(1)  # between where the path began and where it ended
REACH = const(2)  # as FURTHEST, once a steady drift has been removed
MOVING_BINS = const(3)  # how many bins lie beyond 0.3 of the reach
_MASK = const(4)  # of the history
_WIDTH = const(5)  # the number of inputs
_HAS_GYRO = const(6)
_FAR = const(7)  # the square of 0.3 of the reach
_SCRATCH = const(8)  # two words for each input: its summed rotation, and where its path ended

# Each pass over the bins needs the results of the one before.
QUICK = const(1)  # the passes that give FURTHEST and OPENING
FULL = const(3)  # the passes that give all four results


def new_state(mask: int, width: int, has_gyro: int) -> ptr32:
    state = words(_SCRATCH + 2 * width)
    state[_MASK] = mask
    state[_WIDTH] = width
    state[_HAS_GYRO] = has_gyro
    return state


@micropython.viper
def measure(state: ptr32, history: ptr16, first: int, end: int, passes: int) -> int:
    """Measure the path from bin `first` up to bin `end`. `passes` is QUICK or FULL.

    With a gyroscope the path is the summed rotation over 8, and without one it is the change of posture
    times 4. It is clipped to ±8,191 on each of at most 24 axes, so a squared distance is under 2**31.
    """
    mask = int(state[_MASK])
    width = int(state[_WIDTH])
    has_gyro = int(state[_HAS_GYRO])
    for stage in range(passes):
        most = square = count = 0
        for at in range(first, end):
            square = 0
            sensor = 3 * has_gyro
            while sensor < width:
                cell = sensor * (mask + 1) + (at & mask)
                for axis in range(sensor, sensor + 3):
                    value = int(history[cell])
                    cell += mask + 1
                    if has_gyro:
                        value += (1 << 24 if at == first else int(state[_SCRATCH + axis])) - 32768
                        state[_SCRATCH + axis] = value
                        value = (value - (1 << 24)) >> 3
                    else:
                        value = (value - int(history[axis * (mask + 1) + (first & mask)])) << 2
                    if stage == 0:
                        state[_SCRATCH + width + axis] = value + (1 << 24)
                    else:
                        drift = int(state[_SCRATCH + width + axis]) - (1 << 24)
                        value -= drift * (at + 1 - first) // (end - first)
                    if value > 8191 or value < -8191:
                        value = 8191
                    square += value * value
                sensor += 3 << has_gyro
            if square > most:
                most = square
            count += int(square > int(state[_FAR]))
        if stage == FULL - 1:
            state[MOVING_BINS] = count
            break
        state[_FAR] = most // 11
        for word in range(REACH if stage else FURTHEST, (REACH if stage else OPENING) + 1):
            value = square if word == OPENING else most
            size = 46340
            while (size >> 1) * (size >> 1) > value:
                size >>= 1
            while size * size > value:
                size = (size + value // size) >> 1
            state[word] = size
    return 0
