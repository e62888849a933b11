"""The segmenter of Sepahvand et al.: a cut runs while one signal is above K times its variance at rest."""

from ...viper import const, micropython, ptr16, ptr32

_NEXT = const(0)
_START = const(1)
_END = const(2)
_MASK = const(3)
_VARIANCE = const(4)  # at rest, or 0 before the first call
_BEGAN = const(5)  # the open cut's first bin, or 0 if no cut is open
_LULL = const(6)  # how many bins the signal has been under half the threshold for
_FILLED = const(7)  # how many bins the current window has
# The settings.
_LEAST_VARIANCE = const(8)
_MOST_VARIANCE = const(9)
_WINDOW_BINS = const(10)  # over which the variance is measured
_LULL_BINS = const(11)  # that end a cut
_FEWEST_BINS = const(12)  # in a cut
_MOST_BINS = const(13)

_K = const(4)


@micropython.viper
def segment(history: ptr16, state: ptr32, end: int) -> int:
    """The threshold applies to the signal's square, so that both sides have the same unit.

    The variance at rest is the lowest of any window so far, and starts at _MOST_VARIANCE. A window has under
    1,024 bins and its values are clipped to ±1,023, so their squares sum to under 2**30.
    """
    mask = int(state[_MASK])
    window = int(state[_WINDOW_BINS])
    variance = int(state[_VARIANCE]) or int(state[_MOST_VARIANCE])
    start = int(state[_BEGAN])
    lull = int(state[_LULL])
    filled = int(state[_FILLED])
    at = int(state[_NEXT])
    found = 0
    while at < end and not found:
        value = int(history[at & mask]) - 32768
        square = (value * value) >> 2
        at += 1
        filled += 1
        if filled == window:
            filled = 0
            total = 0
            squares = 0
            for number in range(at - window, at):
                value = int(history[number & mask]) - 32768
                if value > 1023:
                    value = 1023
                elif value < -1023:
                    value = -1023
                total += value
                squares += value * value
            total //= window
            squares = squares // window - total * total
            if squares < variance:
                variance = squares if squares > int(state[_LEAST_VARIANCE]) else int(state[_LEAST_VARIANCE])
        if start == 0:
            if square > (_K * variance) >> 2:
                start = at - 1
                lull = 0
        else:
            lull = lull + 1 if square < (_K * variance) >> 3 else 0
            if lull >= int(state[_LULL_BINS]) or at - start >= int(state[_MOST_BINS]):
                state[_START] = start
                state[_END] = at - lull
                found = int(at - lull - start >= int(state[_FEWEST_BINS]))
                start = 0
    state[_NEXT] = at
    state[_VARIANCE] = variance
    state[_BEGAN] = start
    state[_LULL] = lull
    state[_FILLED] = filled
    return found
