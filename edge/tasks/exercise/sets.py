"""Opens a set when the motion is an exercise and repeats, counts its periods, and closes it after a pause."""

from ...errors import bounded
from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32, words
from .matching import Matcher
from .periodicity import HOP
from .swing import Swing
from .windows import Windows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler

# The ticks in a step. Models without a motion clock keep the events' times that they have always had.
_BLOCK = const(6)
_FIXED_BLOCK = const(4)
_SURE = const(4096)
_MOST_MISMATCH = const(200)
_LEAST_PERIODS = const(3)
_LONGEST_DOUBT = const(10)  # decisions in a row that found no exercise
_RECENT_Q8 = const(180)  # how much of the recent votes outlasts a window
_LONGEST_WAIT = const(200)  # in bins, which the history must still hold


@micropython.viper
def vote(votes: ptr32, scores: ptr16, count: int, keep_q8: int, background: int) -> int:
    """Fades the votes and adds the scores. Returns the exercise with the most. A vote stays under 2**22."""
    best = int(background == 0)
    for label in range(count):
        value = (int(votes[label]) * keep_q8 >> 8) + int(scores[label])
        votes[label] = value
        if label != background and value > int(votes[best]):
            best = label
    return best


class Sets(Windows):
    """A subclass gives `scores` for each window, and hears of each repetition and set.

    `label` is the open set's exercise so far, or -1 if no set is open.

    A board's stack holds only about 30 calls, and a programme and the firmware need most of them to pass an
    event on. So `step` calls each stage in turn, and no stage calls the next.
    """

    def __init__(self, spec: "Description", gravity: "list[str]", compiler: "Compiler") -> None:
        self.label = -1
        super().__init__(spec, gravity, _BLOCK if "clock" in spec else _FIXED_BLOCK, compiler)
        # Without channels for gravity, the acceleration itself has to stand for it.
        self.gravity_row = self.axes * (self.clock.mask + 1) if gravity else 0
        self.swing = Swing(self.clock, self.gravity_row, compiler)
        labels = bounded(len(spec["labels"]), 2, 1024, "the number of labels")
        self._background = bounded(spec["background"], 0, labels - 1, "the background's label")
        self._periods = [bounded(spec["periods"][at], 1, 8, "a repetition's periods") for at in range(labels)]
        self._margins = [bounded(spec["margins"][at], 0, 256, "a margin") for at in range(labels)]
        self._bar = bounded(spec["bar"], 0, _SURE, "the bar")
        self._enough = bounded(spec["evidence"], 0, 3 * _SURE, "the evidence")
        self._pause = bounded(spec["pause"], 1, 10000, "the pause that ends a set")
        similarity = bounded(spec.get("whole", 0), 0, 256, "a whole period's similarity")
        self.matcher = Matcher(self.clock, self.swing, self.axes, similarity, compiler)
        self._vote = compiler(vote)
        self._recent, self._votes = words(labels), words(labels)
        self._lately = 0  # the exercise that the latest windows vote for
        self._part = self.repetitions = 0  # `_part` counts the periods of the repetition so far
        self._begun = 0  # the bin at which the repetition began
        self._first_tick = self._begun_tick = self._ended_tick = self._last_tick = 0

    def scores(self) -> "ptr16 | None":
        """Each label's score for the window that was just measured, or None if it is like nothing known."""
        raise NotImplementedError

    def on_repetition(self, first: int, end: int, start_tick: int, end_tick: int) -> None:
        """It has the bins from `first` to `end`. The earliest may have left the history."""
        raise NotImplementedError

    def on_set(self, start_tick: int, end_tick: int) -> None:
        raise NotImplementedError

    def restart(self, position: int) -> None:
        """A gap ends the open set."""
        self.now = position
        if self.label >= 0:
            if self.matcher.finish():
                self._count()
            self._close()
        super().restart(position)
        self._floor = ORIGIN
        self._evidence = self._doubt = 0
        self.matcher.rotation_from = 0

    def step(self) -> None:
        """Makes bins, counts the open set's periods, judges a window, and opens or closes a set."""
        self.now = self.due
        self.advance()
        matcher = self.matcher
        if self.label >= 0:
            while matcher.next_period(self._floor):
                self._count()
            if 2 * (self.clock.count - matcher.last) > 3 * matcher.length:
                self._forget_the_set()
        if self.measure():
            scores = self.scores()
            self._weigh(scores)
            if self._doubt > _LONGEST_DOUBT and self.label >= 0:
                self._close()
            if scores is not None and self._wants_periods(scores):
                goes_on = self._goes_on()
                if self._lock(2 if goes_on else _LEAST_PERIODS):
                    if not goes_on:
                        self._close()
                        self._open()
                    while matcher.next_period(self._floor):
                        self._count()
        if self.label >= 0 and self._has_paused():
            self._forget_the_set()
            self._close()

    def _forget_the_set(self) -> None:
        """Keeps it out of later windows. A rest makes too few bins to push it out."""
        if self.clock.follows_motion and self.fresh_from != self.matcher.last:
            self.fresh_from = self.matcher.last
            for label in range(len(self._recent)):
                self._recent[label] = 0

    def _has_paused(self) -> bool:
        """Whether the next period is long overdue, by the time or by the motion since the last."""
        ticks, bins = self.count - self._last_tick, self.clock.count - self.matcher.last
        # In quarters of a period. A limb that keeps moving gets the time that `_lock` needs to find it again.
        patience = 15 if self.clock.follows_motion and 4 * bins > 3 * self.matcher.length else 7
        if ticks > self._pause and ticks > patience * self.matcher.period_ticks >> 2:
            return True
        return bins > self._pause and bins > min(patience * self.matcher.length >> 2, _LONGEST_WAIT)

    def _weigh(self, scores: "ptr16 | None") -> None:
        """Adds a window to the evidence that this is an exercise, and to the doubt."""
        belief = 0 if scores is None else _SURE - scores[self._background]
        self._evidence = min(max(self._evidence + belief - self._bar, 0), 3 * self._enough)
        self._doubt = 0 if belief > _SURE // 8 else self._doubt + 1

    def _wants_periods(self, scores: ptr16) -> bool:
        """Counts a window's votes. True if it is an exercise whose periods are not being followed."""
        fresh = self.measured - self.fresh_from
        self._lately = self._tally(self._recent, scores, _RECENT_Q8 if fresh >= 3 * HOP else 0)
        if self.label >= 0:
            waited = self.clock.count - self.matcher.last
            if waited < self.matcher.length + HOP:
                self.label = self._tally(self._votes, scores, 255)
            if 5 * waited <= 11 * self.matcher.length or 0 <= fresh < 2 * HOP:
                return False
        return 2 * scores[self._background] < _SURE and self._has_evidence()

    def _has_evidence(self) -> bool:
        """Just after a gap there have been few windows, so less evidence is enough."""
        hops = (self.measured - ORIGIN) // HOP
        return self._evidence >= min(self._enough, (hops - 1) * (4 * (_SURE - self._bar) // 5))

    def _tally(self, votes: ptr32, scores: ptr16, keep_q8: int) -> int:
        return self._vote(votes, scores, len(votes), keep_q8, self._background)

    def _goes_on(self) -> bool:
        """Whether the latest windows could be the open set's exercise."""
        return self.label >= 0 and 4 * self._recent[self.label] >= self._recent[self._lately]

    def _lock(self, least: int) -> bool:
        """Has the matcher take up the latest motion. True if it finds at least this many periods of it."""
        period = self.period_of(self.curve, self._margins[self._lately])
        if not period or self.curve[period] > _MOST_MISMATCH:
            return False
        return self.matcher.lock(self.clock.count, period, self._floor, least) > 0

    def _open(self) -> None:
        self.label = self._lately
        for at in range(len(self._votes)):
            self._votes[at] = self._recent[at]

    def _count(self) -> None:
        """Counts the period that the matcher has just given."""
        clock, start, end = self.clock, self.matcher.start, self.matcher.end
        self._floor = end
        self._last_tick = clock.tick_of(end)
        # A rest between two periods belongs to neither.
        start = clock.after_last_still(max(start, ORIGIN), start + (end - start) // 3)
        while start + 2 < end and clock.is_still(start):
            start += 1
        while start + 2 < end and clock.is_still(end - 1):
            end -= 1
        if not self._part:
            self._begun, self._begun_tick = start, clock.tick_of(start)
        self._part += 1
        if self._part >= self._periods[self.label]:
            if not self.repetitions:
                self._first_tick = self._begun_tick
            self._part = 0
            self._ended_tick = clock.tick_of(end)
            self.repetitions += 1
            self.on_repetition(self._begun, end, self._begun_tick, self._ended_tick)

    def _close(self) -> None:
        if self.repetitions:
            self.on_set(self._first_tick, self._ended_tick)
        self.label = -1
        self._part = self.repetitions = 0
