"""Counts repetitions and rates each. A match is reported after waiting to see that no better one follows."""

from ...errors import bounded, require
from ...event import digest
from ...frontend.bins import Bins
from ...viper import const, halfwords, micropython, table, words
from .judge import Judge, RepetitionEvent
from .points import ZERO, encode, extent, extent_words
from .warping import DEAD, ONE, WORDS, forget, lowest, score, warp

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler

MOST_BINS = const(160)
OVERLAP_BINS = const(3)
NEVER = const(0x3FFFFFFF)  # a bin


class Repetition(Bins):
    """Judges each match alone. It runs the models that have no `sets`, and is the base of the others."""

    has_offline_form = True  # which only the host runs
    _spare_words = 0  # for each template, after the cells

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        spec = model.spec
        self._count = count = bounded(spec["templates"], 1, 1024, "the number of templates")
        self._judge = Judge(model, count)
        self._width = width = bounded(len(model.inputs), 3, 48, "the number of inputs")
        self._turns = int(model.inputs[-1][:-2].endswith("gyr"))
        require(
            width % (6 if self._turns else 3) == 0 and width <= 24 << self._turns,
            "its inputs are not whole units",
        )
        self._templates, cells, longest = table([]), 0, 0
        for template, limit in enumerate(model.array("limits", "i", count)):
            bins = bounded(self._judge.shapes[5 * template + 1], 1, MOST_BINS, "a template's length")
            self._templates.extend(table([cells, cells + bins, bounded(limit, 1, DEAD - 1, "a limit"), 0]))
            cells, longest = cells + bins, max(longest, bins)
        self._points = model.array("points", "H", cells * width)
        require(max(self._points) < 2 * ZERO, "its templates are out of range")
        self._total = cells
        self._cells = words(2 * cells + self._spare_words * count)
        self._point = halfwords(width)
        self._patience = bounded(spec["patience"], 1, 1000, "the patience")
        self._slack = bounded(spec["slack"], 1, 65535, "the slack")
        self._on_event = on_event
        self._event = RepetitionEvent(model.rate_hz)
        self._encode, self._measure, self._forget = compiler(encode), compiler(extent), compiler(forget)
        self._warp, self._score, self._lowest = compiler(warp), compiler(score), compiler(lowest)
        # The match that waits to be announced.
        self._best = -1
        self._start = self._end = self._distance = self._reach = self._bins = 0
        self._measure_by = NEVER  # the bin after which its first would leave the history
        super().__init__(spec, model.inputs, 3 * longest + 2, 1, compiler)
        self._extent = extent_words(self.mask, width, self._turns)
        self._scoring = table(
            [
                count,
                width,
                self._turns,
                self.mask,
                bounded(spec["posture"], 1, 1 << 20, "the posture's price"),
            ]
        )

    def restart(self, position: int) -> None:
        if self._best >= 0:
            self._announce()
        Bins.restart(self, position)
        self._forget(self._cells, self._total, NEVER)

    @micropython.native
    def step(self) -> None:
        self.advance()
        number, templates = self.count - 1, self._templates
        self._encode(self._point, self.history, self.mask, number, self._width, self._turns)
        self._warp(self._cells, self._points, self._point, templates, self._count, number, self._width)
        self._score(templates, self._cells, self._points, self.history, self._scoring, number)
        for _ in range(3):
            template = self._lowest(templates, self._count)
            if template < 0 or self._consider(template, templates[WORDS * template + 3]):
                break
            templates[WORDS * template + 3] = ONE
        if self._best >= 0 and self.count - self._end >= self._patience:
            self._announce()
        elif number >= self._measure_by:
            self._settle()

    @micropython.native
    def _consider(self, template: int, distance: int) -> bool:
        """False if it is no whole repetition, and another template should be tried."""
        start = self._cells[2 * self._templates[WORDS * template + 1] - 1]
        follows = self._best >= 0 and start >= self._end - 1 - OVERLAP_BINS
        if self._best >= 0 and not follows and distance >= self._distance:
            return True
        found = self._extent
        self._measure(found, self.history, start, self.count, 1)
        if not self._judge.is_whole(template, found[0], found[1], self._slack):
            return False
        if follows:
            self._announce()
        self._best = template
        self._distance = distance
        self._start = start
        self._end = self.count
        self._measure_by = start + self.mask
        return True

    def _settle(self) -> None:
        """Measure the waiting match in full. That is put off, since a better match usually replaces it."""
        if self._measure_by < NEVER:
            self._measure_by = NEVER
            found = self._extent
            self._measure(found, self.history, self._start, self._end, 3)
            self._reach = found[2]
            self._bins = found[3]

    @micropython.native
    def _announce(self) -> None:
        self._settle()
        event = self._event
        self._judge.describe(event, self._best, self._reach, self._bins)
        event.start_sample = self.position_of(self._start)
        event.end_sample = self.position_of(self._end)
        event.distance_q10 = self._distance
        self._best = -1
        self._forget(self._cells, self._total, self._end - 1 - OVERLAP_BINS)
        self._on_event(event)

    def fingerprint(self) -> "list[int]":
        """A hash of every column, and the last match."""
        self._settle()
        return [
            digest(word % 16777213 for word in self._cells),
            self._start,
            self._end,
            self._distance,
            self._reach,
            self._bins,
        ]
