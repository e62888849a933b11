"""Counts repetitions in the light of their set: a match must be clear, or one of several alike in a row."""

from ...errors import bounded
from ...viper import const, halfwords, micropython, table, words
from . import likeness
from .gate import Gate
from .matches import OVERLAP_BINS, Repetition
from .warping import ONE, WORDS

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler

_DOUBTFUL = const(614)  # a distance of 0.6
_MOST_HELD = const(10)
_MATCH = const(6)  # words: template, start, end, distance, reach, and bins in motion


class Sets(Repetition):
    waits_for_a_gap = True  # to report a repetition that ends with its recording
    _spare_words = 1

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        spec = model.spec
        about = spec["sets"]
        self.gate = Gate(model.array("bars", "H", spec["templates"]))
        self._pause = bounded(about["pause"], 1, 10000, "the pause")
        self._longer_patience = bounded(about["patience"], 1, 1000, "the patience")
        self._held, self._holding = words(_MATCH * _MOST_HELD), 0
        self._plan = table([0] * likeness.POINT)
        super().__init__(model, on_event, compiler)
        count, width, turns, mask, posture = self._scoring
        noise, scale = (
            bounded(about["noise"], 1, 65535, "the noise"),
            bounded(about["scale"], 1, 4095, "the scale"),
        )
        self._plan = table(
            [count, self._total, width, turns, mask, posture, noise, scale, 0, count, 0, 0, 0]
            + [0] * 2 * width
            + self._judge.firsts
        )
        trail, plan = halfwords((mask + 1) * width), self._plan
        keep, extend, rate = compiler(likeness.keep), compiler(likeness.advance), compiler(likeness.rate)
        self._encoding = self._encode, keep, self._point, self.history, mask, width, turns, trail, plan
        self._matching = extend, rate, self._lowest, self._points, trail, plan, count

    def restart(self, position: int) -> None:
        Repetition.restart(self, position)
        self._plan[likeness.EXERCISE] = self._count
        self._plan[likeness.SET_ENDS] = 0

    @micropython.native
    def step(self) -> None:
        encode, keep, point, history, mask, width, turns, trail, plan = self._encoding
        number = self.count
        self.advance()
        encode(point, history, mask, number, width, turns)
        keep(trail, point, plan, number)
        self._search(number)
        if self._best >= 0:
            patience = self._patience if self._distance < _DOUBTFUL else self._longer_patience
            if self.count - self._end >= patience:
                self._announce()
            elif number >= self._measure_by:
                self._settle()

    @micropython.native
    def _search(self, number: int) -> int:
        """Returns the distance of the best whole repetition that ends at this bin, or ONE."""
        extend, rate, lowest, points, trail, plan, count = self._matching
        templates, cells = self._templates, self._cells
        extend(cells, points, trail, templates, plan, number)
        rate(templates, cells, trail, plan, number)
        for _ in range(3):
            template = lowest(templates, count)
            if template < 0:
                break
            at = WORDS * template + 3
            if self._consider(template, templates[at]):
                return templates[at]
            templates[at] = ONE
        return ONE

    @micropython.native
    def _announce(self) -> None:
        self._settle()
        plan, distance = self._plan, self._distance
        exercise = self._judge.firsts[self._best]
        if exercise == plan[likeness.EXERCISE] and self._start < plan[likeness.SET_ENDS]:
            distance = 7 * distance // 5  # a set's discount is no evidence for that set
        else:
            self.gate.close()
            self._holding = 0
        self.gate.weigh(self._best, distance)
        plan[likeness.EXERCISE] = exercise
        plan[likeness.LAST_BINS] = self._end - self._start
        plan[likeness.SET_ENDS] = self._end + self._pause
        self._hold()
        self._best = -1
        self._forget(self._cells, self._total, self._end - 1 - OVERLAP_BINS)
        if self.gate.is_open:
            for index in range(max(0, self._holding - _MOST_HELD), self._holding):
                self._report(index % _MOST_HELD * _MATCH)
            self._holding = 0

    @micropython.native
    def _hold(self) -> None:
        held, at = self._held, self._holding % _MOST_HELD * _MATCH
        held[at] = self._best
        held[at + 1] = self._start
        held[at + 2] = self._end
        held[at + 3] = self._distance
        held[at + 4] = self._reach
        held[at + 5] = self._bins
        self._holding += 1

    @micropython.native
    def _report(self, at: int) -> None:
        event, held = self._event, self._held
        self._judge.describe(event, held[at], held[at + 4], held[at + 5])
        event.start_sample = self.position_of(held[at + 1])
        event.end_sample = self.position_of(held[at + 2])
        event.distance_q10 = held[at + 3]
        self._on_event(event)
