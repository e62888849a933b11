"""Summarises each tenth of a second of acceleration as a bin, and keeps the last 64 bins.

Acceleration has 256 counts per g here, and each axis saturates at 4 g, as it did for the recorded falls.
"""

from ..viper import const, halfwords, micropython, ptr16, ptr32, words

_RING_BINS = const(64)

# The halfwords of a bin.
_MEAN = const(0)  # of each of the three axes, plus 1,024
_MAGNITUDE = const(3)  # its mean
_PEAK = const(4)
_TROUGH = const(5)
_PATH = const(6)  # the steps from sample to sample, summed over the axes
_DRIFT = const(7)  # the step from the last bin's mean, summed over the axes
_EXCESS = const(8)  # how far the mean magnitude is from 1 g
_BIN_WORDS = const(9)

# The state begins with the open bin's sums, from _MEAN to _PATH, and goes on with these words.
_SAMPLES = const(7)  # in the open bin
_LAST = const(8)  # the last sample's three axes
_PHASE = const(11)  # the bin is full when this reaches the rate
_SKIP = const(12)  # frames to pass over before the next that is used
_MADE = const(13)  # the ring's place for the open bin
_WIDTH = const(14)  # of a frame
_COLUMN = const(15)  # of acc_x
_STRIDE = const(16)
_RATE = const(17)


def stride(rate_hz: int) -> int:
    """One sample in this many is used, which leaves under 75 a second."""
    return max((rate_hz + 25) // 50, 1)


def new_state(width: int, column: int, rate_hz: int) -> ptr32:
    state = words(_RATE + 1)
    state[_TROUGH] = 4096
    state[_LAST] = state[_LAST + 1] = state[_LAST + 2] = 1024
    state[_WIDTH] = width
    state[_COLUMN] = column
    state[_STRIDE] = stride(rate_hz)
    state[_RATE] = rate_hz
    return state


def new_ring() -> ptr16:
    """It is filled as if the sensor had been at rest before the first sample."""
    ring = halfwords(_BIN_WORDS * _RING_BINS)
    for at in range(0, len(ring), _BIN_WORDS):
        ring[at + _MEAN] = ring[at + _MEAN + 1] = ring[at + _MEAN + 2] = 1024
        ring[at + _MAGNITUDE] = ring[at + _PEAK] = ring[at + _TROUGH] = 256
    return ring


@micropython.viper
def gather(state: ptr32, ring: ptr16, samples: ptr16, index: int, count: int) -> int:
    """Take `count` frames from `index` on, and return the ring's place for the next bin.

    A bin has at most 8 samples, so a path is at most 8 * 3 * 2,048.
    """
    frame = int(state[_SKIP])
    while frame < count:
        at = (index + frame) * int(state[_WIDTH]) + int(state[_COLUMN])
        frame += int(state[_STRIDE])
        square = 0
        root = 0
        axis = 0
        while axis < 3:
            value = (((int(samples[at + axis]) & 65535) ^ 32768) >> 4) - 1024
            if value < 0:
                value = 0
            elif value > 2048:
                value = 2048
            state[_MEAN + axis] = int(state[_MEAN + axis]) + value
            step = value - int(state[_LAST + axis])
            state[_LAST + axis] = value
            state[_PATH] = int(state[_PATH]) + (step if step > 0 else 0 - step)
            value -= 1024
            square += value * value
            root += value if value > 0 else 0 - value
            axis += 1
        # Two of Newton's steps, from a guess that is within a third.
        root = (root * 3 >> 2) + 1
        root = (root + square // root + 1) >> 1
        root = (root + square // root) >> 1
        state[_MAGNITUDE] = int(state[_MAGNITUDE]) + root
        if root > int(state[_PEAK]):
            state[_PEAK] = root
        if root < int(state[_TROUGH]):
            state[_TROUGH] = root
        size = int(state[_SAMPLES]) + 1
        state[_SAMPLES] = size
        phase = int(state[_PHASE]) + 10 * int(state[_STRIDE])
        if phase >= int(state[_RATE]):
            # Below 10 Hz, one sample fills several bins.
            while phase >= int(state[_RATE]):
                phase -= int(state[_RATE])
                at = _BIN_WORDS * int(state[_MADE])
                before = _BIN_WORDS * ((int(state[_MADE]) - 1) & (_RING_BINS - 1))
                state[_MADE] = (int(state[_MADE]) + 1) & (_RING_BINS - 1)
                drift = 0
                for axis in range(3):
                    value = int(state[_MEAN + axis]) // size
                    ring[at + _MEAN + axis] = value
                    step = value - int(ring[before + _MEAN + axis])
                    drift += step if step > 0 else 0 - step
                value = int(state[_MAGNITUDE]) // size
                ring[at + _MAGNITUDE] = value
                ring[at + _PEAK] = int(state[_PEAK])
                ring[at + _TROUGH] = int(state[_TROUGH])
                ring[at + _PATH] = int(state[_PATH])
                ring[at + _DRIFT] = drift
                ring[at + _EXCESS] = value - 256 if value > 256 else 256 - value
            for word in range(_SAMPLES + 1):
                state[word] = 0
            state[_TROUGH] = 4096
        state[_PHASE] = phase
    state[_SKIP] = frame - count
    return int(state[_MADE])
