"""Finds the two ends of a repetition's swing, and the time for which the limb stayed at the far one.

The limb's *place* is gravity's direction and the sum of the rotation, so a turn about the vertical shows too.
"""

from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...viper import Compiler
    from .clock import MotionClock

LONGEST = const(160)  # the bins that can be measured at once

# The plan.
_GRAVITY_ROW = const(0)
_ENDS_ROW = const(1)  # as `clock.merge` fills it
_MASK = const(2)
_TURN_Q8 = const(3)  # as the clock's, or 0 to leave the gyroscope out
_ORIGIN = const(4)  # the bin from which distances are measured
_FIRST = const(5)
_END = const(6)

_SHIFT = const(3)  # a distance is in eighths of the clock's units, so 9 are a degree
_FARTHEST = const(8191)
_CLEAR_TILT = const(500)  # in counts: about 5°
_BRIEF_TICKS = const(6)
_LEAST_ZONE = const(40 * 40)  # about 3° of a turn that both sensors see


@micropython.viper
def measure_distances(squares: ptr32, history: ptr16, plan: ptr32) -> int:
    """Fills in each bin's squared distance from the origin, and returns the bin that is farthest.

    160 bins of rotation sum to under 2**23. Each of the six parts is capped, so a square is under 2**29.
    """
    mask = int(plan[_MASK])
    first = int(plan[_FIRST])
    count = int(plan[_END]) - first
    for at in range(count):
        squares[at] = 0
    for part in range(6 if int(plan[_TURN_Q8]) else 3):
        row = part * (mask + 1)
        turned = 0
        if part < 3:
            row += int(plan[_GRAVITY_ROW])
        else:
            for at in range(first, int(plan[_ORIGIN]) + 1):
                turned -= int(history[row + (at & mask)]) - 32768
        for at in range(count):
            value = int(history[row + ((first + at) & mask)])
            if part < 3:
                value = (value - int(history[row + (int(plan[_ORIGIN]) & mask)])) >> _SHIFT
            else:
                turned += value - 32768
                value = (turned >> _SHIFT) * int(plan[_TURN_Q8]) >> 8
            if value > _FARTHEST or value + _FARTHEST < 0:
                value = _FARTHEST
            squares[at] = int(squares[at]) + value * value
    farthest = 0
    for at in range(count):
        if int(squares[at]) > int(squares[farthest]):
            farthest = at
    return first + farthest


@micropython.viper
def stillest(squares: ptr32, history: ptr16, plan: ptr32, farthest: int) -> int:
    """The longest bin that is at least half as far as the `farthest`, or that one if none is much longer.

    A limb that circles need not stop at its very farthest.
    """
    mask = int(plan[_MASK])
    row = int(plan[_ENDS_ROW])
    first = int(plan[_FIRST])
    least = int(squares[farthest - first]) >> 2
    longest = _BRIEF_TICKS
    for at in range(first + 1, int(plan[_END])):
        ticks = (int(history[row + (at & mask)]) - int(history[row + ((at - 1) & mask)])) & 65535
        if ticks > longest and int(squares[at - first]) >= least:
            longest = ticks
            farthest = at
    return farthest


@micropython.viper
def time_near(squares: ptr32, history: ptr16, plan: ptr32, largest: int) -> int:
    """The ticks spent at the origin: within a sixteenth of the `largest` distance, whose square is given.

    A swing without a hold spends about an eighth of its other time there, which is taken off.
    """
    mask = int(plan[_MASK])
    row = int(plan[_ENDS_ROW])
    inside = outside = 0
    for at in range(int(plan[_FIRST]) + 1, int(plan[_END])):
        square = int(squares[at - int(plan[_FIRST])])
        ticks = (int(history[row + (at & mask)]) - int(history[row + ((at - 1) & mask)])) & 65535
        if square <= largest >> 8 or (square <= _LEAST_ZONE and square <= largest >> 3):
            inside += ticks
        else:
            outside += ticks
    inside -= outside >> 3
    return inside if inside > 0 else 0


class Swing:
    """Gravity's direction is in the three rows of the clock's history from `gravity_row` on."""

    def __init__(self, clock: "MotionClock", gravity_row: int, compiler: "Compiler") -> None:
        self._clock = clock
        self._plan = table([gravity_row, clock.ends_row, clock.mask, clock.turn_q8, 0, 0, 0])
        self._squares = words(LONGEST)
        self._measure_distances = compiler(measure_distances)
        self._stillest, self._time_near = compiler(stillest), compiler(time_near)

    def hold_ticks(self, first: int, end: int) -> int:
        """For the repetition that has these bins."""
        far = self._stillest_near(self._farthest(first, first, end))
        return self._time_there(self._squares[self._farthest(far, first, end) - first])

    def _stillest_near(self, farthest: int) -> int:
        return self._stillest(self._squares, self._clock.history, self._plan, farthest)

    def _time_there(self, largest: int) -> int:
        return self._time_near(self._squares, self._clock.history, self._plan, largest)

    def first_return(self, start: int, period: int) -> int:
        """If the limb left a rest at about bin `start`, the bin at which it was first back. Otherwise 0.

        The near end is the one whose posture is more like that of the rest. The gyroscope is no guide to
        that, since it may have woken too late for the first stroke.
        """
        clock = self._clock
        if not clock.follows_motion:
            return 0
        earliest = max(start - period // 2, ORIGIN, clock.count - clock.mask + 2)
        onset = self._next(False, self._next(True, earliest))
        if onset > start + period // 2:
            return 0
        stop = self._next(True, onset)
        if stop <= onset + period:
            return self._return_with_stops(onset, stop, period)
        one = self._farthest(onset + period, onset + period, onset + 2 * period)
        other = self._farthest(one, one, one + period)
        lead = self._tilt(onset - 1, other) - self._tilt(onset - 1, one)
        if abs(lead) < _CLEAR_TILT:
            return 0
        near = (one if lead > 0 else other) + 1
        return near - (near - onset - period // 2) // period * period

    def _return_with_stops(self, onset: int, stop: int, period: int) -> int:
        """The first stop is a rest at the near end, or a hold at the far one.

        A rest goes with the next period, so that each period is complete once the limb is back.
        """
        other = self._farthest(stop, stop, stop + period)
        moving = self._next(False, stop)
        following = self._next(True, moving)
        lead = self._tilt(onset - 1, other) - self._tilt(onset - 1, stop)
        if abs(lead) < _CLEAR_TILT:
            # One stroke leads to a hold, and two lead away from it.
            lead = 3 * (stop - onset) - 2 * min(following - moving, period)
        if lead > 0:
            return stop
        return following if following <= other else other + 1

    def _tilt(self, one: int, other: int) -> int:
        """How far apart two bins' directions of gravity are, summed over the axes."""
        history, mask, total = self._clock.history, self._clock.mask, 0
        for axis in range(3):
            row = self._plan[_GRAVITY_ROW] + axis * (mask + 1)
            total += abs(history[row + (one & mask)] - history[row + (other & mask)])
        return total

    def _next(self, is_still: bool, number: int) -> int:
        """The first bin from this one on that is still, or that is not. If none is, the clock's count."""
        while number < self._clock.count and self._clock.is_still(number) != is_still:
            number += 1
        return number

    def _farthest(self, origin: int, first: int, end: int) -> int:
        self._plan[_ORIGIN], self._plan[_FIRST] = origin, first
        self._plan[_END] = min(end, self._clock.count)
        return self._measure_distances(self._squares, self._clock.history, self._plan)
