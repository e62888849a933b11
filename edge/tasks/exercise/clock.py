"""A clock that advances with motion, so that a slow or held repetition is about as long as a brisk one.

A *tick* is the mean of 0.08 s of samples. The clock merges ticks into *bins*, and everything after it sees only
bins. A brisk motion makes a bin of each tick. A motion four times as slow makes about half as many bins a second,
so that its repetition has only twice as many. Stillness and tremor make hardly any.
"""

from ...errors import bounded
from ...frontend.bins import ORIGIN
from ...viper import const, halfwords, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...frontend.bins import Bins
    from ...viper import Compiler

_HISTORY = const(256)  # the bins that are kept
_ZERO = const(32768)
_CENTRE = const(1 << 26)  # the zero of a place, in sixteenths of a count
# Distances are in counts of acceleration, of which 71.5 are a turn of one degree.
_FARTHEST = const(8191)
_LONGEST = const(50)  # ticks in a bin
# Past this many bins in one direction, each needs more motion, so that a wide, slow swing does not have too many.
_LONG_STROKE = const(12)
_LONGEST_STROKE = const(48)
# A bin's rotation is its ticks' sum, so that it hardly depends on the pace. A bin of more ticks than this is a
# hold, and is scaled as if it had only so many, or the gyroscope's bias would add up.
_MOST_SUMMED = const(8)
_REST = const(66)  # 4 °/s. Below it, what the gyroscope reads is learnt as its bias.

# The state.
_AXES = const(0)
_ROWS = const(1)
_TICK_MASK = const(2)
_STEP = const(3)  # a bin of n ticks ends once the limb has moved by _NOISE + _STEP / n
_NOISE = const(4)
_TURN_Q8 = const(5)  # the distance that a count of the gyroscope makes in a tick
_COUNT = const(6)  # the number of the next bin
_TICKS = const(7)  # in that bin so far
_STROKE = const(8)  # the bins since the limb last turned back
_AXIS_STATES = const(9)
_SUMS = const(45)  # of each row's ticks
# An axis's words. The first two are the stages of a low-pass, which takes out tremor.
_ONCE = const(0)
_TWICE = const(1)
_PLACE = const(2)
_ANCHOR = const(3)  # the place at which the bin began
_BIAS_Q5 = const(4)
_TRAVEL = const(5)  # since the limb last turned back, plus _CENTRE
_AXIS_WORDS = const(6)


@micropython.viper
def remove_bias(ticks: ptr16, state: ptr32, first: int, end: int) -> int:
    """Takes the gyroscope's bias out of its ticks, and learns it at rest. A gyroscope that is off reads 0."""
    length = int(state[_TICK_MASK]) + 1
    for tick in range(first, end):
        is_on = 0
        is_still = 1
        for axis in range(3, int(state[_AXES])):
            value = int(ticks[axis * length + (tick & (length - 1))])
            is_on |= value ^ _ZERO
            value -= int(state[_AXIS_STATES + axis * _AXIS_WORDS + _BIAS_Q5]) >> 5
            if value > _REST or value + _REST < 0:
                is_still = 0
        for axis in range(3, int(state[_AXES]) if is_on else 0):
            cell = axis * length + (tick & (length - 1))
            word = _AXIS_STATES + axis * _AXIS_WORDS + _BIAS_Q5
            value = int(ticks[cell]) - (int(state[word]) >> 5)
            state[word] = int(state[word]) + value * is_still
            value += _ZERO
            ticks[cell] = 0 if value < 0 else 65535 if value > 65535 else value
    return 0


@micropython.viper
def merge(history: ptr16, ticks: ptr16, state: ptr32, first: int, end: int) -> int:
    """Takes the ticks from `first` to `end`, and returns the number of the next bin.

    The row after the last has the low 16 bits of the tick at which each bin ended. A filter's state is under
    2**20, a place moves by under 2**22 a tick, and six squared distances sum to under 2**29.
    """
    length = int(state[_TICK_MASK]) + 1
    rows = int(state[_ROWS])
    for tick in range(first, end):
        cell = tick & (length - 1)
        count = int(state[_TICKS]) + 1
        for row in range(rows):
            state[_SUMS + row] = int(state[_SUMS + row]) + int(ticks[row * length + cell])
        square = 0
        for axis in range(int(state[_AXES])):
            word = _AXIS_STATES + axis * _AXIS_WORDS
            value = int(ticks[axis * length + cell]) << 4
            if tick == ORIGIN:
                state[word + _TRAVEL] = _CENTRE
                state[word + _ONCE] = state[word + _TWICE] = value
                state[word + _PLACE] = state[word + _ANCHOR] = value if axis < 3 else _CENTRE
            value = (value + int(state[word + _ONCE])) >> 1
            state[word + _ONCE] = value
            value = (value + int(state[word + _TWICE])) >> 1
            state[word + _TWICE] = value
            if axis >= 3:
                value = int(state[word + _PLACE]) + ((value - (_ZERO << 4)) * int(state[_TURN_Q8]) >> 8)
            state[word + _PLACE] = value
            value = (value - int(state[word + _ANCHOR])) >> 4
            square += value * value if 0 - _FARTHEST < value < _FARTHEST else _FARTHEST * _FARTHEST
        value = int(state[_STROKE]) - _LONG_STROKE
        needed = int(state[_NOISE]) + int(state[_STEP]) * (value if value > 1 else 1) // count
        if square < needed * needed and count < _LONGEST:
            state[_TICKS] = count
            continue

        cell = int(state[_COUNT]) & (_HISTORY - 1)
        for row in range(rows):
            value = int(state[_SUMS + row]) - count * _ZERO
            if 3 <= row < int(state[_AXES]):
                value *= count if count < _MOST_SUMMED else _MOST_SUMMED
            value = (value + (count >> 1)) // count + _ZERO
            history[row * _HISTORY + cell] = 0 if value < 0 else 65535 if value > 65535 else value
            state[_SUMS + row] = 0
        history[rows * _HISTORY + cell] = (tick + 1) & 65535
        onward = 0
        for word in range(_AXIS_STATES, _AXIS_STATES + int(state[_AXES]) * _AXIS_WORDS, _AXIS_WORDS):
            value = (int(state[word + _PLACE]) - int(state[word + _ANCHOR])) >> 8
            onward += value * ((int(state[word + _TRAVEL]) - _CENTRE) >> 3)
        is_onward = int(onward > 0 and int(state[_STROKE]) < _LONGEST_STROKE)
        state[_STROKE] = int(state[_STROKE]) * is_onward + 1
        for axis in range(int(state[_AXES])):
            word = _AXIS_STATES + axis * _AXIS_WORDS
            value = (int(state[word + _PLACE]) - int(state[word + _ANCHOR])) >> 8
            state[word + _TRAVEL] = _CENTRE + (int(state[word + _TRAVEL]) - _CENTRE) * is_onward + value
            if axis >= 3:
                state[word + _PLACE] = _CENTRE
            state[word + _ANCHOR] = int(state[word + _PLACE])
        state[_COUNT] = int(state[_COUNT]) + 1
        state[_TICKS] = 0
    return int(state[_COUNT])


class MotionClock:
    """`history` has a row of bins for each row of ticks, and `count` is the number of the next bin.

    A model without the key `clock` has a bin for every tick, whatever the motion.
    """

    def __init__(self, ticks: "Bins", spec: "Description", compiler: "Compiler") -> None:
        rows = len(ticks.history) // (ticks.mask + 1)
        step, noise = spec.get("clock", (0, 0))
        self.follows_motion = (
            bounded(step, 0, 4096, "the clock's step") + bounded(noise, 0, 4096, "its noise") > 0
        )
        self.turn_q8 = min(1116 * ticks.size // spec["rate_hz"], 1024)  # 256 * 71.5 / 16.4
        self._ticks = ticks
        self.mask = _HISTORY - 1
        self.history = halfwords((rows + 1) * _HISTORY)
        self.ends_row = rows * _HISTORY
        self._state = table([len(spec["inputs"]), rows, ticks.mask, step, noise, self.turn_q8])
        self._state += words(_SUMS + rows - len(self._state))
        for word in range(_AXIS_STATES + _BIAS_Q5, _SUMS, _AXIS_WORDS):
            self._state[word] = _ZERO << 5
        self._has_bias = self.follows_motion and len(spec["inputs"]) > 3
        self._remove_bias, self._merge = compiler(remove_bias), compiler(merge)
        self.restart()

    def restart(self) -> None:
        self.count = self._state[_COUNT] = ORIGIN
        self._state[_TICKS] = self._state[_STROKE] = 0
        for word in range(_SUMS, len(self._state)):
            self._state[word] = 0

    def advance(self) -> None:
        """Takes the block of ticks that was just made."""
        ticks = self._ticks
        first = ticks.count - ticks.block
        if self._has_bias:
            self._remove_bias(ticks.history, self._state, first, ticks.count)
        self.count = self._merge(self.history, ticks.history, self._state, first, ticks.count)

    def waited(self) -> int:
        """The ticks since the last bin ended."""
        return self._state[_TICKS]

    def tick_of(self, number: int) -> int:
        """The tick at which a bin begins. It must still be in the history."""
        if number <= ORIGIN:
            return ORIGIN
        now = self._ticks.count
        return now - ((now - self.history[self.ends_row + ((number - 1) & self.mask)]) & 65535)

    def ticks_in(self, first: int, end: int) -> int:
        return self.tick_of(end) - self.tick_of(first)
