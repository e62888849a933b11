"""Measures how far the limb moves, and says at which ticks a bin ends.

A distance is in counts of acceleration, of which 71.5 are a turn of one degree. It combines the change in the
acceleration with the gyroscope's turn, so a turn about the vertical shows too. The constants were chosen on
part of `gym` and on seven of the demo's people.
"""

from ...errors import bounded
from ...viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...frontend.bins import Bins
    from ...viper import Compiler

STILL_TICKS = const(10)  # a bin of this many is a hold or a rest
_LONGEST_TICKS = const(50)
_SWAY = const(90)  # a limb that has stopped must move this much farther, so that a hold makes few bins
# Past this many bins in one direction, each needs more motion. Or a wide, slow swing would have too many.
_LONG_STROKE = const(16)
_STROKE_STEP = const(250)
_LONGEST_STROKE = const(48)
_REST = const(66)  # 4 °/s. Below it, what the gyroscope reads is learnt as its bias.
_FARTHEST = const(8191)
_ZERO = const(32768)
_CENTRE = const(1 << 26)  # the zero of a signed word

# The state.
_AXES = const(0)
_TICK_MASK = const(1)
_BLOCK = const(2)
_TURN_Q8 = const(3)
_STEP = const(4)  # a bin of n ticks ends once the limb has moved by _NOISE + _STEP / n
_NOISE = const(5)
_IS_FRESH = const(6)
_TICKS = const(7)  # in the bin so far
_STROKE = const(8)  # the bins since the limb last turned back
_AXIS_STATES = const(9)
# An axis's words. The first three are a low-pass, in sixteenths of a count.
_LAST = const(0)
_BEFORE_LAST = const(1)
_SMOOTH = const(2)
_MOVED = const(3)  # in the bin so far, in sixteenths, plus _CENTRE
_TRAVEL = const(4)  # in the stroke so far, in sixteens, plus _CENTRE
_BIAS_Q5 = const(5)
_AXIS_WORDS = const(6)


@micropython.viper
def remove_bias(ticks: ptr16, state: ptr32, first: int) -> int:
    """Takes the gyroscope's bias out of its ticks, and learns it at rest. A gyroscope that is off reads 0."""
    length = int(state[_TICK_MASK]) + 1
    for tick in range(first, first + int(state[_BLOCK])):
        is_on = 0
        is_still = 1
        for axis in range(3, 6):
            value = int(ticks[axis * length + (tick & (length - 1))])
            is_on |= value ^ _ZERO
            value -= int(state[_AXIS_STATES + axis * _AXIS_WORDS + _BIAS_Q5]) >> 5
            if value > _REST or value + _REST < 0:
                is_still = 0
        if not is_on:
            continue
        for axis in range(3, 6):
            cell = axis * length + (tick & (length - 1))
            word = _AXIS_STATES + axis * _AXIS_WORDS + _BIAS_Q5
            value = int(ticks[cell]) - (int(state[word]) >> 5)
            state[word] = int(state[word]) + value * is_still
            value += _ZERO
            ticks[cell] = 0 if value < 0 else 65535 if value > 65535 else value
    return 0


@micropython.viper
def smooth_moves(moves: ptr32, ticks: ptr16, state: ptr32, first: int) -> int:
    """Fills in how far each axis moved in each tick, in sixteenths, plus _CENTRE. That is within 2**21.

    The low-pass leaves 3% of a tremor of 5 Hz.
    """
    length = int(state[_TICK_MASK]) + 1
    for axis in range(int(state[_AXES])):
        word = _AXIS_STATES + axis * _AXIS_WORDS
        for index in range(int(state[_BLOCK])):
            value = int(ticks[axis * length + ((first + index) & (length - 1))]) << 4
            if int(state[_IS_FRESH]) and not index:
                state[word + _LAST] = state[word + _BEFORE_LAST] = state[word + _SMOOTH] = value
                state[word + _MOVED] = state[word + _TRAVEL] = _CENTRE
            last = int(state[word + _LAST])
            before = int(state[word + _SMOOTH])
            smooth = (value + 2 * last + int(state[word + _BEFORE_LAST]) + 4 * before) >> 3
            state[word + _LAST] = value
            state[word + _BEFORE_LAST] = last
            state[word + _SMOOTH] = smooth
            move = smooth - before if axis < 3 else (smooth - (_ZERO << 4)) * int(state[_TURN_Q8]) >> 8
            moves[index * 6 + axis] = _CENTRE + move
    state[_IS_FRESH] = 0
    return 0


@micropython.viper
def mark_ends(is_end: ptr16, moves: ptr32, state: ptr32) -> int:
    """Says for each tick whether it ends a bin. Distances are capped, so that each sum is under 2**30."""
    for index in range(int(state[_BLOCK])):
        square = onward = heading = 0
        for axis in range(int(state[_AXES])):
            word = _AXIS_STATES + axis * _AXIS_WORDS
            move = int(moves[index * 6 + axis]) - _CENTRE
            travel = int(state[word + _TRAVEL]) - _CENTRE
            moved = int(state[word + _MOVED]) - _CENTRE + move
            if moved > _FARTHEST << 4:
                moved = _FARTHEST << 4
            elif moved + (_FARTHEST << 4) < 0:
                moved = 0 - (_FARTHEST << 4)
            state[word + _MOVED] = _CENTRE + moved
            square += (moved >> 4) * (moved >> 4)
            onward += (moved >> 8) * travel
            heading += (move if -4096 < move < 4096 else 4096 if move > 0 else -4096) * travel

        count = int(state[_TICKS]) + 1
        stroke = int(state[_STROKE])
        if stroke > _LONG_STROKE and heading < 0:
            # A long bin would blur the turning point, and shorten the range.
            state[_STROKE] = stroke = 0
        needed = int(state[_STEP]) + (_STROKE_STEP * (stroke - _LONG_STROKE) if stroke > _LONG_STROKE else 0)
        needed = needed // count + int(state[_NOISE]) + (_SWAY if count >= STILL_TICKS else 0)
        is_end[index] = int(square >= needed * needed or count == _LONGEST_TICKS)
        if not int(is_end[index]):
            state[_TICKS] = count
            continue

        is_onward = int(onward > 0 and 0 < stroke < _LONGEST_STROKE)
        state[_STROKE] = stroke * is_onward + 1
        state[_TICKS] = 0
        for axis in range(int(state[_AXES])):
            word = _AXIS_STATES + axis * _AXIS_WORDS
            travel = (int(state[word + _TRAVEL]) - _CENTRE) * is_onward
            state[word + _TRAVEL] = _CENTRE + travel + ((int(state[word + _MOVED]) - _CENTRE) >> 8)
            state[word + _MOVED] = _CENTRE
    return 0


class Odometer:
    """`turn_q8` is the distance that one count of the gyroscope makes in a tick, or 0 if there is none."""

    def __init__(self, ticks: "Bins", spec: "Description", compiler: "Compiler") -> None:
        axes = len(spec["inputs"])
        step, noise = (bounded(each, 1, 1024, "the clock") for each in spec["clock"])
        self.turn_q8 = min(1116 * ticks.size // spec["rate_hz"], 1024) * (axes > 3)  # 256 * 71.5 / 16.4
        self._ticks = ticks.history
        self._moves = words(6 * ticks.block)
        self._state = table([axes, ticks.mask, ticks.block, self.turn_q8, step, noise, 1, 0, 0])
        self._state += words(axes * _AXIS_WORDS)
        for word in range(_AXIS_STATES + _BIAS_Q5, len(self._state), _AXIS_WORDS):
            self._state[word] = _ZERO << 5
        self._remove_bias, self._smooth_moves = compiler(remove_bias), compiler(smooth_moves)
        self._mark_ends = compiler(mark_ends)

    def restart(self) -> None:
        self._state[_IS_FRESH] = 1
        self._state[_TICKS] = self._state[_STROKE] = 0

    def mark(self, is_end: ptr16, first: int) -> None:
        """For the block of ticks from `first` on. It also takes the gyroscope's bias out of them."""
        if self.turn_q8:
            self._remove_bias(self._ticks, self._state, first)
        self._smooth_moves(self._moves, self._ticks, self._state, first)
        self._mark_ends(is_end, self._moves, self._state)
