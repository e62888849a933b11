"""Computes a window's db5 wavelet energies: approximations and details at levels 2 to 6, with zero padding.

With that padding the transform is orthogonal, so a level's approximation and detail together have the energy
of the approximation before. The sum is then that of approximations 1 to 5, and no detail is computed.
"""

from ...viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...viper import Compiler

_START = const(1)
_END = const(2)
_MASK = const(3)
_BIAS = const(1 << 25)

# The plan is that of `spans`.
_WAVELET = const(10)
_KIND = const(0)
_ROW = const(1)
_WHICH = const(2)  # of the windows, which overlap by half
_WINDOWS = const(3)
_ENTRY_WORDS = const(4)

# db5's low-pass filter over the root of 2, in Q14, plus 16,384.
_TAPS = (16423, 16238, 16312, 17283, 16010, 13577, 17988, 24775, 23379, 18239)


@micropython.viper
def energies(values: ptr32, history: ptr16, plan: ptr32, count: int, state: ptr32, work: ptr32) -> int:
    """The root of each energy, in Q4 counts. `work` is the taps, and then room for two levels, plus 2**25.

    A window is scaled to a peak under 2**12, and no level doubles that. Each level has half as many values as
    the one before, each with twice the weight. So for 1,024 samples the sum, over 2**8, stays under 2**31.
    """
    mask = int(state[_MASK])
    start = int(state[_START])
    cut_bins = int(state[_END]) - start
    for index in range(count):
        entry = _ENTRY_WORDS * index
        if int(plan[entry + _KIND]) != _WAVELET:
            continue
        row = int(plan[entry + _ROW])
        halves = int(plan[entry + _WINDOWS]) + 1
        first = start + cut_bins * int(plan[entry + _WHICH]) // halves
        length = start + cut_bins * (int(plan[entry + _WHICH]) + 2) // halves - first
        peak = 0
        for at in range(length):
            value = int(history[row + ((first + at) & mask)]) - 32768
            peak |= value if value > 0 else 0 - value
        down = 0
        while (peak << 11) >> (down + 12):
            down += 1
        source = 10
        for at in range(length):
            work[source + at] = _BIAS + (((int(history[row + ((first + at) & mask)]) - 32768) << 11) >> down)
        target = mask + 21
        energy = 0
        for level in range(1, 6):
            for at in range((length + 9) >> 1):
                total = 8192
                for tap in range(10):
                    place = 2 * at + 1 - tap
                    if place >= 0 and place < length:
                        total += (int(work[tap]) - 16384) * (int(work[source + place]) - _BIAS)
                total >>= 14
                work[target + at] = _BIAS + total
                energy += (total * total + (128 >> level)) >> (8 - level)
            length = (length + 9) >> 1
            at = source
            source = target
            target = at
        root = 46340
        while root * root > energy:
            root = (root + energy // root) >> 1
        values[index] = _BIAS + ((root << down) >> 3)
    return 0


class Wavelets:
    """Computes the wavelet features in a plan of `spans`, and leaves the other `values` as they are."""

    def __init__(self, values: ptr32, plan: ptr32, length: int, compiler: "Compiler") -> None:
        self._values, self._plan = values, plan
        self._work = table(_TAPS) + words(2 * length + 20)
        self._energies = compiler(energies)

    def measure(self, history: ptr16, state: ptr32) -> None:
        self._energies(self._values, history, self._plan, len(self._values), state, self._work)
