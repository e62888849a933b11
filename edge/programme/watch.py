"""Checks every sample for motion, including the samples between a model's windows."""

from ..viper import const, micropython, ptr16, ptr32, words

# The words of the state.
STILL = const(0)  # samples since the last motion
_WIDTH = const(1)  # of a frame
_COLUMN = const(2)  # of acc_x
_X = const(3)  # each axis at the last motion, plus 32,768
_Y = const(4)
_Z = const(5)

LONG_AGO = const(1 << 28)
_MOTION = const(614)  # 0.15 g, summed over the axes


def new_state(width: int, column: int) -> ptr32:
    state = words(_Z + 1)
    state[_WIDTH] = width
    state[_COLUMN] = column
    return state


@micropython.viper
def watch(state: ptr32, samples: ptr16, index: int, count: int) -> int:
    """Take `count` frames from `index` on. Motion is a change of more than _MOTION since the last."""
    width = int(state[_WIDTH])
    still = int(state[STILL])
    at = index * width + int(state[_COLUMN])
    end = at + count * width
    while at < end:
        x = (int(samples[at]) & 65535) ^ 32768
        y = (int(samples[at + 1]) & 65535) ^ 32768
        z = (int(samples[at + 2]) & 65535) ^ 32768
        at += width
        value = x - int(state[_X])
        moved = value if value > 0 else 0 - value
        value = y - int(state[_Y])
        moved += value if value > 0 else 0 - value
        value = z - int(state[_Z])
        moved += value if value > 0 else 0 - value
        still += 1
        if moved > _MOTION:
            state[_X] = x
            state[_Y] = y
            state[_Z] = z
            still = 0
    state[STILL] = still if still < LONG_AGO else LONG_AGO
    return 0
