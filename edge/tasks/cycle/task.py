"""Finds where in its cycle a motion is, and detects when the motion changes.

Cycles are announced only while the point is in the tube, so those that follow a change never are.

The task sleeps for as many bins as cannot give an event, whatever they hold, and then takes them together.
So an event comes at the same sample as if it woke for every bin.
"""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN, Bins
from ...viper import const, micropython
from .events import CycleEvent
from .tracker import (
    CLOCK,
    CYCLES,
    DONE,
    HAD_LEFT,
    INSIDE,
    IS_LOCKED,
    KEPT,
    LEFT,
    MISFIT,
    NEEDED,
    OUTSIDE,
    PATIENCE,
    TOLD,
    Tracker,
    reach_bins,
)
from .tube import PHASE, STEP, TURN

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler, ptr32

_LONGEST_SLEEP = const(30)  # in samples, which the shortest ring of samples holds
_NO_RIVAL = const(1 << 16)  # more than any misfit


class Cycle(Bins):
    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        spec = model.spec
        tubes = spec["tubes"]
        require(0 < len(tubes) == len(model.labels) <= 64, "it needs a tube for each label")
        self._trackers: list[Tracker] = []
        channels, kind = [spec["channel"]], Tracker
        if "guard" in tubes[0]:
            from .guard import GuardedTracker

            require(len(model.inputs) == 3, "a posture needs the three axes of one accelerometer")
            channels, kind = channels + model.inputs, GuardedTracker
        self._tells_phase = bool(spec.get("phase"))
        block = (
            1 if self._tells_phase else _LONGEST_SLEEP // bounded(spec["bin"], 1, 255, "the samples in a bin")
        )
        super().__init__(spec, channels, max([reach_bins(about) for about in tubes]), block or 1, compiler)
        for index, about in enumerate(tubes):
            name = "tube%d" % index
            tube = model.array(name, "H", len(model.arrays[name]))
            self._trackers.append(kind(about, tube, self.history, self.mask, compiler))
        self._leader_first = self._trackers[:]
        self._labels = model.labels
        self._counts = [0] * len(tubes)
        self._on_event = on_event
        self._event = CycleEvent(model.rate_hz)

    def restart(self, position: int) -> None:
        Bins.restart(self, position)
        for tracker in self._trackers:
            tracker.restart()
        self._locked = -1
        self._told = 16 * ORIGIN  # where the last cycle ended
        self._sleep(1)

    def _sleep(self, bins: int) -> None:
        self._asleep = bins
        self.due = self.position_of(self.count + bins)

    @micropython.native
    def step(self) -> None:
        bins = self._follow(self._asleep)
        if bins and not self._tells_phase:
            self._asleep = bins
            self.due += bins * self.size
            return
        self._sleep(1)  # first, since a listener may raise
        if self._decide():
            self._sleep(self._follow(0) or 1)

    @micropython.native
    def _follow(self, bins: int) -> int:
        """Take this many bins, and return how many more come before there can be anything to decide."""
        first = self.gather(bins)
        end, most = first + bins, self.block
        trackers = self._leader_first
        leader = trackers[0].state
        for tracker in trackers:
            most = tracker.follow(first, end, leader, most)
        return most

    @micropython.native
    def _catch_up(self) -> None:
        """Take the bins that have come while it slept. The one that it wakes for is left to `step`."""
        bins = min(self.waiting(), self._asleep - 1)
        if bins:
            self._asleep -= bins
            self._follow(bins)

    @micropython.native
    def _decide(self) -> bool:
        """False if there will probably be more to decide at the next bin."""
        trackers, locked = self._trackers, self._locked
        rival, least = -1, _NO_RIVAL
        for index in range(len(trackers)):
            state = trackers[index].state
            if index != locked and state[INSIDE] >= state[NEEDED] and state[MISFIT] < least:
                rival = index
                least = state[MISFIT]
        if locked >= 0:
            self._watch(trackers[locked], least)
        if self._locked < 0 and rival >= 0:
            self._locked = rival
            state = trackers[rival].state
            state[IS_LOCKED] = 1
            state[LEFT] = self.count
            for index in range(len(trackers)):
                self._leader_first[index] = trackers[(rival + index) % len(trackers)]
        if self._locked >= 0:
            self._announce(trackers[self._locked].state)
        if self._tells_phase:
            self._event.phase_q12 = self.phase(self.position_of(self.count))
            self._say("phase", 16 * self.count, 16 * self.count)
            return False
        return rival < 0 or locked < 0

    @micropython.native
    def _watch(self, tracker: Tracker, rivals_misfit: int) -> None:
        state = tracker.state
        if rivals_misfit < state[MISFIT]:
            state[LEFT] = state[HAD_LEFT]
        if state[OUTSIDE] >= state[PATIENCE] or 2 * rivals_misfit < state[MISFIT]:
            self._say("change", 16 * state[LEFT] - tracker.lag(), 16 * self.count)
            tracker.reset()
            self._locked = -1

    @micropython.native
    def _announce(self, state: "ptr32") -> None:
        now = 16 * self.count
        while state[TOLD] < state[DONE] and not state[OUTSIDE]:
            at = CYCLES + 3 * (state[TOLD] % KEPT)
            state[TOLD] += 1
            start, end = now - (now - state[at] & CLOCK), now - (now - state[at + 1] & CLOCK)
            if start + end > 2 * self._told:
                self._counts[self._locked] += 1
                self._event.regularity_q12 = state[at + 2]
                self._told = end
                self._say("cycle", start, end)

    @micropython.native
    def _say(self, kind: str, start: int, end: int) -> None:
        event = self._event
        event.type = kind
        event.label = self._labels[self._locked] if self._locked >= 0 else None
        event.count = self._counts[self._locked]
        event.start_sample = self.position_of(start >> 4) + ((start & 15) * self.size + 8 >> 4)
        event.end_sample = self.position_of(end >> 4) + ((end & 15) * self.size + 8 >> 4)
        self._on_event(event)

    @micropython.native
    def phase(self, position: int) -> "int | None":
        """In 4,096ths of a cycle, carried on from the middle of the last bin."""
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
