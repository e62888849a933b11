"""A clock that advances with motion, so that a slow or held repetition has about as many bins as a brisk one.

A *tick* is the mean of 0.08 s of samples. The clock merges ticks into *bins*, and everything after it sees
only bins. A brisk motion makes a bin of each tick. The slower the limb moves, the more ticks go into a bin.
Stillness and tremor make hardly any.
"""

from array import array

from ...frontend.bins import ORIGIN
from ...viper import const, halfwords, micropython, ptr16, ptr32, table, words
from .odometer import STILL_TICKS, Odometer

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...frontend.bins import Bins
    from ...viper import Compiler

_HISTORY = const(256)  # the bins that are kept
_ZERO = const(32768)
# A bin's rotation is its ticks' sum, so that it hardly depends on the pace. A longer bin than this is scaled
# as if it had only so many ticks, or what is left of the gyroscope's bias would add up during a hold.
_MOST_SUMMED = const(8)

# The state.
_AXES = const(0)
_ROWS = const(1)
_TICK_MASK = const(2)
_BLOCK = const(3)
_COUNT = const(4)  # the number of the next bin
_TICKS = const(5)  # in that bin so far
_SUMS = const(6)  # of each row's ticks


@micropython.viper
def merge(history: ptr16, ticks: ptr16, is_end: ptr16, state: ptr32, first: int) -> int:
    """Takes the block of ticks from `first` on, and returns the number of the next bin.

    The row after the last gets the low 16 bits of the tick at which each bin ended. A bin has at most 50
    ticks, so a sum is under 2**22.
    """
    length = int(state[_TICK_MASK]) + 1
    rows = int(state[_ROWS])
    for tick in range(first, first + int(state[_BLOCK])):
        count = int(state[_TICKS]) + 1
        state[_TICKS] = count
        for row in range(rows):
            state[_SUMS + row] = int(state[_SUMS + row]) + int(ticks[row * length + (tick & (length - 1))])
        if not int(is_end[tick - first]):
            continue
        cell = int(state[_COUNT]) & (_HISTORY - 1)
        for row in range(rows):
            value = int(state[_SUMS + row])
            state[_SUMS + row] = 0
            if count > 1:
                value -= count * _ZERO
                if row >= 3 and row < int(state[_AXES]):
                    value *= count if count < _MOST_SUMMED else _MOST_SUMMED
                value = (value + (count >> 1)) // count + _ZERO
            history[row * _HISTORY + cell] = 0 if value < 0 else 65535 if value > 65535 else value
        history[rows * _HISTORY + cell] = (tick + 1) & 65535
        state[_COUNT] = int(state[_COUNT]) + 1
        state[_TICKS] = 0
    return int(state[_COUNT])


class MotionClock:
    """`history` has a row of bins for each row of ticks, and `count` is the number of the next bin.

    A model without the key `clock` has no odometer, and a bin for every tick.
    """

    def __init__(self, ticks: "Bins", spec: "Description", compiler: "Compiler") -> None:
        rows = len(ticks.history) // (ticks.mask + 1)
        self._ticks = ticks
        self._odometer = Odometer(ticks, spec, compiler) if "clock" in spec else None
        self.follows_motion = self._odometer is not None
        self.turn_q8 = self._odometer.turn_q8 if self._odometer else 0
        self.mask = _HISTORY - 1
        self.history = halfwords((rows + 1) * _HISTORY)
        self.ends_row = rows * _HISTORY
        self._is_end = array("H", [1] * ticks.block)
        self._state = table([len(spec["inputs"]), rows, ticks.mask, ticks.block, 0, 0]) + words(rows)
        self._merge = compiler(merge)
        self.restart()

    def restart(self) -> None:
        self.count = self._state[_COUNT] = ORIGIN
        self.history[self.ends_row + ((ORIGIN - 1) & self.mask)] = ORIGIN
        for word in range(_TICKS, len(self._state)):
            self._state[word] = 0
        if self._odometer:
            self._odometer.restart()

    def advance(self) -> None:
        """Takes the block of ticks that was just made."""
        first = self._ticks.count - self._ticks.block
        if self._odometer:
            self._odometer.mark(self._is_end, first)
        self.count = self._merge(self.history, self._ticks.history, self._is_end, self._state, first)

    def has_stopped(self) -> bool:
        """Whether the limb has been still since the last bin."""
        return self._state[_TICKS] >= STILL_TICKS

    def is_still(self, number: int) -> bool:
        """Whether the bin is a hold or a rest."""
        ended = self.history[self.ends_row + (number & self.mask)]
        return (ended - self.history[self.ends_row + ((number - 1) & self.mask)]) & 65535 >= STILL_TICKS

    def after_last_still(self, first: int, end: int) -> int:
        """The bin after the last still one from `first` to `end`, or `first` if none is still."""
        while end > first and self.ticks_in(first, end) >= end - first + STILL_TICKS - 1:
            if self.is_still(end - 1):
                return end
            end -= 1
        return first

    def tick_of(self, number: int) -> int:
        """The tick at which a bin begins. It must still be in the history."""
        if number <= ORIGIN:
            return ORIGIN
        now = self._ticks.count
        return now - ((now - self.history[self.ends_row + ((number - 1) & self.mask)]) & 65535)

    def ticks_in(self, first: int, end: int) -> int:
        return self.tick_of(end) - self.tick_of(first)
