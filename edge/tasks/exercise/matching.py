"""Finds the periods of a motion, by comparing the stream with a template that is cut from the stream itself.

A *sketch* is one period of each axis, reduced to 12 means. The template is a running mean of the sketches
that have matched, so it follows a person who tires.
"""

from ...classifiers import blend
from ...frontend.bins import ORIGIN
from ...viper import SPARE, THUMB, const, halfwords, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...viper import Compiler
    from .clock import MotionClock
    from .swing import Swing

_MEANS = const(12)  # the assembly version of `compare` is written for 12
_QUIET = const(200)  # added to the energies, so that sensor noise is like nothing
# The least similarity, in 256ths, of a period that follows the last at once, and of one after a pause.
_NEAR = const(140)
_FAR = const(184)
# With a motion clock, a late period may be another exercise's, so it has to be more like the template.
_SAME = const(215)
_LATE_TICKS = const(16)
_KEEP = const(180)
_REACH = const(226)  # how far back the history goes, less a sketch's widest mean
_MOST = const(64)
# The plan of `compare`: it sketches the _LENGTH bins, from 4 to 96, before bin _END.
_AXES = const(0)
_MASK = const(1)
_END = const(2)
_LENGTH = const(3)
_OLDEST = const(4)
_NOISE = const(5)
_CELLS = const(0)  # the word of `blend`'s state that says how many cells to blend


@micropython.viper
def compare(sketch: ptr16, template: ptr16, history: ptr16, plan: ptr32) -> int:
    """Makes a sketch, and returns its similarity to the template, from 0 to 256.

    The similarity is twice their covariance, over the sum of their variances and a price for a difference in
    posture. Means are under 4,096, and at most 16 bins make one. They are taken from each axis's first, so
    a sum of them squared is under 2**31, and each total is under 2**30.
    """
    mask = int(plan[_MASK])
    end = int(plan[_END])
    length = int(plan[_LENGTH])
    oldest = int(plan[_OLDEST])
    width = (length * 34 + 128) >> 8
    stride = ((length - 1) << 8) // (_MEANS - 1)
    cross = 0
    energy = int(plan[_NOISE])
    cell = 0
    for axis in range(int(plan[_AXES])):
        row = axis * (mask + 1)
        own = other = own_first = other_first = 0
        for part in range(_MEANS):
            last = end - ((part * stride + 128) >> 8)
            if last - width < oldest:
                last = oldest + width
            value = 0
            for at in range(last - width, last):
                value += int(history[row + (at & mask)]) >> 4
            value //= width
            sketch[cell] = value
            expected = int(template[cell])
            cell += 1
            if part == 0:
                own_first = value
                other_first = expected
            value -= own_first
            expected -= other_first
            own += value
            other += expected
            cross += value * expected
            energy += value * value + expected * expected
        value = own_first - other_first + (own - other) // _MEANS
        cross -= own * other // _MEANS
        energy += 6 * value * value - own * own // _MEANS - other * other // _MEANS
    if cross <= 0:
        return 0
    if energy >> 21:
        return cross // (energy >> 9)
    return (cross << 9) // energy


if THUMB:
    from ...thumb.matching import compare


class Matcher:
    """`last` is the bin at which the latest period ended, and `length` the bins in one."""

    def __init__(
        self, clock: "MotionClock", swing: "Swing", axes: int, first_bar: int, compiler: "Compiler"
    ) -> None:
        self._first_bar = first_bar  # a first period with this similarity is always counted
        self._plan = table([axes, clock.mask, 0, 0, ORIGIN, _QUIET] + SPARE)
        self._clock, self._swing, self._history = clock, swing, clock.history
        self._axes = axes
        self.rotation_from = 0  # a period that begins before this bin lacks rotation, and is compared without
        self._sketch = halfwords(axes * _MEANS)
        self._template = halfwords(axes * _MEANS)
        self._trial = halfwords(axes * _MEANS)
        self._compare, self._blend = compiler(compare), compiler(blend)
        self._blending = table((0, 1))
        self.ends = words(_MOST)
        self.start = self.end = 0  # of the period that `next_period` gave
        self._waiting = self._now = 0  # the periods that it has yet to give, and the bin that it has reached
        self.last = self.length = self._length_q4 = self._best = self._best_end = 0
        self.period_ticks = 0  # the time that the latest period took
        self._period = self._floor = 0  # of the search that `lock` is making

    def lock(self, now: int, period: int, floor: int, least: int) -> int:
        """Takes the last period as the template, and finds the periods before it, back to bin `floor`.

        It returns their number, and `next_period` then gives them. With fewer than `least` it returns
        0, and keeps the template that it had.
        """
        if now - period < floor:
            return 0
        self._period = period
        # The earliest bin at which a period can end.
        self._floor = max(floor + (3 * period >> 2), now - _REACH + period)
        found = self._search(now)
        if found < least:
            return 0
        if found > 2 and self._begins_in_rest(found - 1):
            found -= 1
        found = self._align(found)
        self._cut(self._template, self.ends[1])
        self.last = self.ends[0]
        self._learn(self._template, self.last, period)
        self.length = period
        self._length_q4 = period << 4
        self.period_ticks = self._clock.ticks_in(self.ends[found - 1], self.last) // max(found - 1, 1)
        self._time_period()
        self._best, self._waiting, self._now = 0, found, self.last
        return found

    def next_period(self, floor: int) -> bool:
        """Whether there is another period, from `start` to `end`. The last one ended at `floor`.

        A match waits for a third of a period in case a better one comes, unless the limb has stopped.
        """
        if self._waiting:
            self._waiting -= 1
            self.end = self.ends[self._waiting]
            self.start = floor if 3 * (self.end - floor) < 4 * self.length else self.end - self.length
            return True
        now = max(self._now, self._earliest() - 1)
        while now < self._clock.count:
            self._now = now = now + 1
            self._try(now)
            if self._best and now - self._best_end >= max(2, self.length // 3) and self._accept():
                return True
        return self._best >= _FAR and self._clock.has_stopped() and self._accept()

    def finish(self) -> bool:
        """The stream is over, so the best match so far need not wait. True if that gives a period."""
        if self._clock.count >= self._earliest():
            self._try(self._clock.count)
        return self._best > 0 and self._accept()

    def _earliest(self) -> int:
        """The bin at which the next period can end: none is shorter than 5/8 of the last."""
        return self.last + (5 * self.length + 7 >> 3)

    def _try(self, end: int) -> None:
        """Keeps the period that ends here, if it is the best match since the last."""
        similarity = self._similarity(self._template, end, self._stretched(end - self.last))
        if similarity > self._best:
            self._best = similarity
            self._best_end = end

    def _accept(self) -> bool:
        """Takes the best match as the next period, if it is good enough."""
        end, length = self._best_end, self.length
        since = end - self.last
        is_poor = self._best < self._least_similarity(end)
        self._best = 0
        if is_poor:
            return False
        own = self._stretched(since)
        self._learn(self._template, end, own)
        self.start = end - length
        if 3 * since < 4 * length:
            self.start = self.last
            self._length_q4 += 5 * ((since << 4) - self._length_q4) >> 4
            own = (self._length_q4 + 8) >> 4
            self.length = 4 if own < 4 else 96 if own > 96 else own
        self.last = self.end = end
        self._time_period()
        return True

    def _least_similarity(self, end: int) -> int:
        """For the period that ends at this bin."""
        is_next = 5 * (end - self.last) < 8 * self.length
        is_late = self._clock.ticks_in(self.last, end) > _LATE_TICKS + (3 * self.period_ticks >> 1)
        if is_late and self._clock.follows_motion:
            return _SAME
        return _NEAR if is_next else _FAR

    def _time_period(self) -> None:
        """Holds and rests vary, so one quick period shortens what is expected only a little."""
        ticks = self.length
        if self._clock.follows_motion:
            ticks = max(self._clock.ticks_in(self.last - ticks, self.last), 3 * self.period_ticks >> 2)
        self.period_ticks = ticks

    def _stretched(self, since: int) -> int:
        """A period that follows the last at once may be a little longer or shorter."""
        length = self.length
        return length if 3 * since >= 4 * length else (since + length + 1) >> 1

    def _search(self, end: int) -> int:
        """Fills `ends` with `end` and the ends of the like periods before it, and returns their number."""
        period = self._period
        self._cut(self._trial, end)
        self.ends[0] = end
        found = 1
        while found < _MOST:
            later = end
            end = self._best_in(later - (23 * period >> 4), later - (10 * period >> 4), _NEAR)
            if not end and found > 1:
                end = self._best_in(later - (5 * period >> 1), later - (23 * period >> 4), _FAR)
            if not end:
                break
            self._learn(self._trial, end, period)
            self.ends[found] = end
            found += 1
        return found

    def _best_in(self, first: int, end: int, least: int) -> int:
        """Where, from `first` to `end`, the period most like the trial ends. 0 if none reaches `least`."""
        best, first = 0, max(first, self._floor)
        while end >= first:
            similarity = self._similarity(self._trial, end, self._period)
            if similarity >= least:
                least = similarity
                best = end
            end -= 1 + self._period // 20
        return best

    def _begins_in_rest(self, first: int) -> bool:
        """True if the first period is only part of one, and the others align better without it.

        Left in, it would make the set's last part count as a period too. A whole period's shift is worth 256.
        """
        if self._began_before_the_stream(self.ends[first]):
            return False
        if self._merit(first, 0) >= 3 * self._first_bar:
            return False
        return self._merit(first, self._shift(first)) + 256 < self._merit(first - 1, self._shift(first - 1))

    def _began_before_the_stream(self, end: int) -> bool:
        """Whether the limb was already moving in this period, as it is when a set wakes a band."""
        if not self._clock.follows_motion or end - self._period >= ORIGIN:
            return False
        return self._clock.after_last_still(ORIGIN, ORIGIN + self._period // 3) == ORIGIN

    def _align(self, found: int) -> int:
        """Moves the cuts, so that the first period begins where the motion did. Returns how many remain."""
        shift = self._shift(found - 1)
        # A first stroke is unlike the later ones, so from a rest the swing's own ends are the better guide.
        back = self._swing.first_return(self.ends[found - 1] - shift - self._period, self._period)
        if back >= self._floor:
            shift = self.ends[found - 1] - back
        for index in range(found):
            self.ends[index] -= shift
        while found > 1 and self.ends[0] > self._clock.count:  # the latest has not ended yet
            found -= 1
            for index in range(found):
                self.ends[index] = self.ends[index + 1]
        return found

    def _shift(self, first: int) -> int:
        best = most = shift = 0
        while shift < self._period and self.ends[first] - shift >= self._floor:
            merit = self._merit(first, shift)
            if merit > most:
                most = merit
                best = shift
            shift += 1 + self._period // 10
        return best

    def _merit(self, first: int, shift: int) -> int:
        self._cut(self._trial, self.ends[first - 1] - shift)
        similarity = self._similarity(self._trial, self.ends[first] - shift, self._period)
        return 3 * similarity + (shift << 8) // self._period

    def _similarity(self, template: ptr16, end: int, length: int) -> int:
        plan = self._plan
        plan[_AXES] = self._axes if end - length >= self.rotation_from else 3
        plan[_END] = end
        plan[_LENGTH] = length
        return self._compare(self._sketch, template, self._history, plan)

    def _cut(self, template: ptr16, end: int) -> None:
        plan = self._plan
        plan[_AXES] = self._axes
        plan[_END] = end
        plan[_LENGTH] = self._period
        self._compare(template, self._sketch, self._history, plan)

    def _learn(self, template: ptr16, end: int, length: int) -> None:
        self._similarity(template, end, length)
        self._blending[_CELLS] = self._plan[_AXES] * _MEANS  # only the axes just sketched
        self._blend(template, self._sketch, self._blending, _KEEP, 1)
