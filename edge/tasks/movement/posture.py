"""The default segmenter: a cut lasts while the posture keeps changing, and ends at each pause.

Walking shakes the sensor without changing its posture, so it gives few cuts.
"""

from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32

_NEXT = const(0)
_START = const(1)
_END = const(2)
_MASK = const(3)
_BEGAN = const(4)  # the bin at which the motion began
_PEAK = const(5)  # the open cut's greatest motion, or 0 if no cut is open
_LULL = const(6)  # how many bins the motion has been low for
# The settings.
_MOVING = const(8)  # motion above this opens a cut
_STILL = const(9)  # motion below this is low
_MOST_BINS = const(10)  # in a cut
_LULL_BINS = const(11)  # that end a cut
_LULL_TENTHS = const(12)  # motion below this share of the peak is low too


@micropython.viper
def segment(history: ptr16, state: ptr32, end: int) -> int:
    """Motion is the change from three bins to the next three, summed over the first four rows."""
    mask = int(state[_MASK])
    still = 3 * int(state[_STILL])
    start = int(state[_BEGAN])
    peak = int(state[_PEAK])
    lull = int(state[_LULL])
    at = int(state[_NEXT])
    found = 0
    while at < end and not found:
        motion = 0
        for axis in range(4):
            change = 0
            for back in range(6):
                number = at - back
                if number < int(ORIGIN):
                    number = int(ORIGIN)
                value = int(history[axis * (mask + 1) + (number & mask)])
                change += value if back < 3 else 0 - value
            motion += change if change > 0 else 0 - change
        if peak == 0:
            if motion < still:
                start = at
            elif motion > 3 * int(state[_MOVING]):
                peak = motion
                lull = 0
                if start < at - 5:
                    start = at - 5
        else:
            if motion > peak:
                peak = motion
            lull = lull + 1 if motion < still or 10 * motion < int(state[_LULL_TENTHS]) * peak else 0
            if lull >= int(state[_LULL_BINS]) or at - start >= int(state[_MOST_BINS]):
                # The means lag by about two bins.
                state[_START] = start - 2
                state[_END] = at - lull - 1 if at - lull - 1 > start else start
                start = at
                peak = 0
                found = 1
        at += 1
    state[_NEXT] = at
    state[_BEGAN] = start
    state[_PEAK] = peak
    state[_LULL] = lull
    return found
