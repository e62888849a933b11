"""The default segmenter: a cut runs while the posture changes, and ends at each lull.

Walking shakes the sensor without changing its posture, so it gives few cuts.
"""

from ..bins import ORIGIN
from ..viper import const, micropython, ptr16, ptr32
from . import END, MASK, NEXT, OWN, SETTINGS, START

_LULL_BINS = const(2)


@micropython.viper
def segment(history: ptr16, state: ptr32, end: int) -> int:
    """Motion is the change from three bins to the next three, summed over the first four rows.

    Settings: the motion that starts a cut, that below which it is still, and the most bins. A lull is under
    that, or under 0.4 of the cut's peak.
    """
    mask = int(state[MASK])
    still = 3 * int(state[SETTINGS + 1])
    start = int(state[OWN])
    peak = int(state[OWN + 1])
    lull = int(state[OWN + 2])
    at = int(state[NEXT])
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
            elif motion > 3 * int(state[SETTINGS]):
                peak = motion
                lull = 0
                if start < at - 5:
                    start = at - 5
        else:
            if motion > peak:
                peak = motion
            lull = lull + 1 if motion < still or 5 * motion < 2 * peak else 0
            if lull >= _LULL_BINS or at - start >= int(state[SETTINGS + 2]):
                # The means lag by about two bins.
                state[START] = start - 2
                state[END] = at - lull - 1 if at - lull - 1 > start else start
                start = at
                peak = 0
                found = 1
        at += 1
    state[NEXT] = at
    state[OWN] = start
    state[OWN + 1] = peak
    state[OWN + 2] = lull
    return found
