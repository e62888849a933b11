"""The segmenter of Sepahvand et al.: a cut runs while one signal is above K times its variance at rest."""

from ..viper import const, micropython, ptr16, ptr32
from . import END, MASK, NEXT, OWN, SETTINGS, START

_K = const(4)


@micropython.viper
def segment(history: ptr16, state: ptr32, end: int) -> int:
    """The signal's square is what is compared, so that both sides have the same unit.

    Settings: the least and the most variance, the bins of a quiet window, the bins under half the threshold
    that end a cut, and its fewest and most bins. The variance is the lowest of any window so far, so a start
    that is not quiet has the most until a quiet window comes. Values are capped at 1,023, and windows too.
    """
    mask = int(state[MASK])
    window = int(state[SETTINGS + 2])
    variance = int(state[OWN]) or int(state[SETTINGS + 1])
    start = int(state[OWN + 1])
    lull = int(state[OWN + 2])
    filled = int(state[OWN + 3])
    at = int(state[NEXT])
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
                variance = squares if squares > int(state[SETTINGS]) else int(state[SETTINGS])
        if start == 0:
            if square > (_K * variance) >> 2:
                start = at - 1
                lull = 0
        else:
            lull = lull + 1 if square < (_K * variance) >> 3 else 0
            if lull >= int(state[SETTINGS + 3]) or at - start >= int(state[SETTINGS + 5]):
                state[START] = start
                state[END] = at - lull
                found = int(at - lull - start >= int(state[SETTINGS + 4]))
                start = 0
    state[NEXT] = at
    state[OWN] = variance
    state[OWN + 1] = start
    state[OWN + 2] = lull
    state[OWN + 3] = filled
    return found
