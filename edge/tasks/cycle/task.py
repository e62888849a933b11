"""Finds where in its cycle a motion is, and detects when the motion changes.

Each label has a tracker. The task locks on to the tracker that fits best, and announces its cycles while the
signal stays inside its tube.

To save time, the task sleeps through the bins that cannot give an event, and then takes them together. Each
event still comes at the same sample as if it woke for every bin.
"""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN, Bins
from ...viper import const
from .events import CycleEvent
from .tracker import Tracker, reach_bins
from .tracking import (
    CLOCK,
    CYCLE_WORDS,
    CYCLES,
    DONE,
    END,
    HAD_LEFT,
    INSIDE,
    IS_LOCKED,
    KEPT,
    LEFT,
    MISFIT,
    NEEDED,
    OUTSIDE,
    PATIENCE,
    REGULARITY,
    START,
    TOLD,
)
from .tube import PHASE, STEP, TURN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler

_LONGEST_SLEEP = const(30)  # in samples, which the shortest ring of samples holds
_NO_RIVAL = const(1 << 16)  # more than any misfit


class Cycle(Bins):
    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        spec = model.spec
        tubes = spec["tubes"]
        require(0 < len(tubes) == len(model.labels) <= 64, "it needs a tube for each label")
        self._trackers: list[Tracker] = []
        channels, is_guarded = [spec["channel"]], "guard" in tubes[0]
        if is_guarded:
            require(len(model.inputs) == 3, "a posture needs the three axes of one accelerometer")
            channels += model.inputs
        self._tells_phase = bool(spec.get("phase"))
        block = (
            1 if self._tells_phase else _LONGEST_SLEEP // bounded(spec["bin"], 1, 255, "the samples in a bin")
        )
        super().__init__(spec, channels, max([reach_bins(about) for about in tubes]), block or 1, compiler)
        for index, about in enumerate(tubes):
            name = "tube%d" % index
            tube = model.array(name, "H", len(model.arrays[name]))
            tracker = Tracker(about, tube, self.history, self.mask, compiler)
            if is_guarded:
                from .guard import Guard

                tracker.guard = Guard(about, tracker.state, self.history, self.mask, compiler)
            self._trackers.append(tracker)
        self._labels = model.labels
        self._counts = [0] * len(tubes)
        self._on_event = on_event
        self._event = CycleEvent(model.rate_hz)

    def restart(self, position: int) -> None:
        Bins.restart(self, position)
        for tracker in self._trackers:
            tracker.restart()
        self._locked = -1  # the index of the tracker that is locked on to
        self._told = 16 * ORIGIN  # where the last announced cycle ended
        self._sleep(1)

    def _sleep(self, bins: int) -> None:
        self._asleep = bins
        self.due = self.position_of(self.count + bins)

    def step(self) -> None:
        self._follow(self._asleep)
        quiet = 0 if self._tells_phase else self._quiet_bins()
        if quiet:
            self._sleep(quiet)
            return
        self._sleep(1)  # first, since a listener may raise
        self._decide()
        if self._tells_phase:
            self._event.phase_q12 = self.phase(self.position_of(self.count))
            self._say("phase", 16 * self.count, 16 * self.count)
        else:
            self._sleep(self._quiet_bins() or 1)

    def _follow(self, bins: int) -> None:
        """Make this many bins, and show them to every tracker."""
        self.gather(bins)
        for tracker in self._trackers:
            tracker.follow(self.count - bins, self.count)

    def _quiet_bins(self) -> int:
        """How many more bins must come before there can be anything to decide."""
        bins = self.block
        for tracker in self._trackers:
            bins = tracker.quiet_bins(self._trackers[self._locked], bins)
        return bins

    def _catch_up(self) -> None:
        """Take the bins that have come during this sleep, but leave the last one to `step`."""
        bins = min(self.waiting(), self._asleep - 1)
        if bins:
            self._asleep -= bins
            self._follow(bins)

    def _decide(self) -> None:
        rival = self._best_rival()
        if self._locked >= 0:
            self._check_for_change(self._trackers[rival].state[MISFIT] if rival >= 0 else _NO_RIVAL)
        if self._locked < 0 and rival >= 0:
            self._locked = rival
            state = self._trackers[rival].state
            state[IS_LOCKED] = 1
            state[LEFT] = self.count
        if self._locked >= 0:
            self._announce_cycles()

    def _best_rival(self) -> int:
        """Of the other trackers that are ready to be locked on to, the one that fits best, or -1."""
        rival, least = -1, _NO_RIVAL
        for index in range(len(self._trackers)):
            state = self._trackers[index].state
            if index != self._locked and state[INSIDE] >= state[NEEDED] and state[MISFIT] < least:
                rival, least = index, state[MISFIT]
        return rival

    def _check_for_change(self, rivals_misfit: int) -> None:
        """The motion has changed if it has been outside its tube for too long, or a rival fits far better."""
        tracker = self._trackers[self._locked]
        state = tracker.state
        if rivals_misfit < state[MISFIT]:
            state[LEFT] = state[HAD_LEFT]
        if state[OUTSIDE] >= state[PATIENCE] or 2 * rivals_misfit < state[MISFIT]:
            self._say("change", 16 * state[LEFT] - tracker.lag(), 16 * self.count)
            tracker.unlock()
            self._locked = -1

    def _announce_cycles(self) -> None:
        state = self._trackers[self._locked].state
        while state[TOLD] < state[DONE] and not state[OUTSIDE]:
            at = CYCLES + CYCLE_WORDS * (state[TOLD] % KEPT)
            state[TOLD] += 1
            start, end = self._unwrapped(state[at + START]), self._unwrapped(state[at + END])
            if start + end > 2 * self._told:  # most of it is after the last announced cycle
                self._counts[self._locked] += 1
                self._event.regularity_q12 = state[at + REGULARITY]
                self._told = end
                self._say("cycle", start, end)

    def _unwrapped(self, time: int) -> int:
        """A tracker's clock wraps round. This is the latest moment at which it showed `time`."""
        now = 16 * self.count
        return now - (now - time & CLOCK)

    def _say(self, kind: str, start: int, end: int) -> None:
        """`start` and `end` are in 16ths of a bin."""
        event = self._event
        event.type = kind
        event.label = self._labels[self._locked] if self._locked >= 0 else None
        event.count = self._counts[self._locked]
        event.start_sample = self.position_of(start >> 4) + ((start & 15) * self.size + 8 >> 4)
        event.end_sample = self.position_of(end >> 4) + ((end & 15) * self.size + 8 >> 4)
        self._on_event(event)

    def phase(self, position: int) -> "int | None":
        """The phase at this sample, in 4,096ths of a cycle. It is extrapolated from the last bin."""
        if self._locked < 0:
            return None
        self._catch_up()
        state = self._trackers[self._locked].state
        halves = 2 * (position - self.position_of(self.count)) + self.size
        return (state[PHASE] + TURN * 4 // state[STEP] * halves // self.size & TURN - 1) >> 4

    def fingerprint(self) -> "list[int]":
        """Each trajectory's phase, tempo and fit."""
        self._catch_up()
        return [value for each in self._trackers for value in each.fingerprint()]
