"""Counts repetitions and rates each. A match is reported after waiting to see that no better one follows."""

from ...errors import bounded, require
from ...event import digest
from ...frontend.bins import Bins
from ...viper import const, halfwords, words
from . import extent, warping
from .encoding import ZERO, encode
from .judge import Judge, Match, RepetitionEvent
from .warping import CELL_WORDS, DEAD, END, ENTRY_WORDS, FIRST, LIMIT, ONE, SCORE, START

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler

MOST_BINS = const(160)  # in a template
NEVER = const(0x3FFFFFFF)  # a bin that the stream does not reach
_OVERLAP_BINS = const(4)  # that a repetition may share with the one before
_TRIES = const(3)  # how many of the best templates are tried at each bin


class Repetition(Bins):
    """Runs the models that have no `sets`, and is the base of the classes that run the others.

    The best match so far is the candidate. A better match that overlaps it takes its place. It is announced
    when a later match begins, or when no better one has come for a while.
    """

    has_offline_form = True  # which only the host runs
    _spare_words = 0  # for each template, after the cells

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        spec = model.spec
        self._template_count = count = bounded(spec["templates"], 1, 1024, "the number of templates")
        self._judge = Judge(model, count)
        self._width = width = bounded(len(model.inputs), 3, 48, "the number of inputs")
        self._has_gyro = has_gyro = int(model.inputs[-1][:-2].endswith("gyr"))
        require(
            width % (6 if has_gyro else 3) == 0 and width <= 24 << has_gyro, "its inputs are not whole units"
        )
        self._templates, cells, longest = words(ENTRY_WORDS * count), 0, 0
        for template, limit in enumerate(model.array("limits", "i", count)):
            bins = bounded(self._judge.length(template), 1, MOST_BINS, "a template's length")
            self._templates[ENTRY_WORDS * template + FIRST] = cells
            self._templates[ENTRY_WORDS * template + END] = cells + bins
            self._templates[ENTRY_WORDS * template + LIMIT] = bounded(limit, 1, DEAD - 1, "a limit")
            cells, longest = cells + bins, max(longest, bins)
        self._points = model.array("points", "H", cells * width)
        require(max(self._points) < 2 * ZERO, "its templates are out of range")
        self._cell_count = cells
        self._cells = words(CELL_WORDS * cells + self._spare_words * count)
        self._point = halfwords(width)
        self._patience = bounded(spec["patience"], 1, 1000, "the patience")
        self._posture_price = bounded(spec["posture"], 1, 1 << 20, "the posture's price")
        self._on_event = on_event
        self._event = RepetitionEvent(model.rate_hz)
        self._candidate = Match()
        self._has_candidate = False
        self._measure_by = NEVER  # the last bin at which the history still holds all of the candidate
        self._encode, self._measure = compiler(encode), compiler(extent.measure)
        self._warp, self._score = compiler(warping.warp), compiler(warping.score)
        self._lowest, self._forget = compiler(warping.lowest), compiler(warping.forget)
        super().__init__(spec, model.inputs, 3 * longest + 2, 1, compiler)
        self._extent = extent.new_state(self.mask, width, has_gyro)
        self._warping_plan = warping.new_plan(count, width, has_gyro, self.mask, self._posture_price)

    def restart(self, position: int) -> None:
        if self._has_candidate:
            self._announce()
        Bins.restart(self, position)
        self._forget_paths(NEVER)

    def step(self) -> None:
        number = self.count
        self.advance()
        self._encode_bin(number)
        self._search(number)
        if self._has_candidate:
            if self.count - self._candidate.end >= self._bins_to_wait():
                self._announce()
            elif number >= self._measure_by:
                self._measure_candidate()

    def _encode_bin(self, number: int) -> None:
        self._encode(self._point, self.history, self.mask, number, self._width, self._has_gyro)

    def _search(self, number: int) -> int:
        """Look for a complete repetition that ends at this bin. Returns the best one's distance, or ONE."""
        self._score_templates(number)
        for _ in range(_TRIES):
            template = self._lowest(self._templates, self._template_count)
            if template < 0:
                break
            at = ENTRY_WORDS * template + SCORE
            if self._consider(template, self._templates[at]):
                return self._templates[at]
            self._templates[at] = ONE
        return ONE

    def _score_templates(self, number: int) -> None:
        self._warp(self._cells, self._points, self._point, self._templates, self._warping_plan, number)
        self._score(self._templates, self._cells, self._points, self.history, self._warping_plan, number)

    def _consider(self, template: int, distance: int) -> bool:
        """Make this match the candidate, unless it overlaps a better one. False if it is incomplete."""
        start = self._cells[CELL_WORDS * (self._templates[ENTRY_WORDS * template + END] - 1) + START]
        overlaps = self._has_candidate and start < self._candidate.end - _OVERLAP_BINS
        if overlaps and distance >= self._candidate.distance:
            return True
        if not self._is_complete(template, start):
            return False
        if self._has_candidate and not overlaps:
            self._announce()
        candidate = self._candidate
        candidate.template = template
        candidate.distance = distance
        candidate.start = start
        candidate.end = self.count
        self._has_candidate = True
        self._measure_by = start + self.mask
        return True

    def _is_complete(self, template: int, start: int) -> bool:
        found = self._extent
        self._measure(found, self.history, start, self.count, extent.QUICK)
        return self._judge.is_complete(template, found[extent.FURTHEST], found[extent.OPENING])

    def _bins_to_wait(self) -> int:
        """For how long after its end the candidate waits for a better match."""
        return self._patience

    def _measure_candidate(self) -> None:
        """This is put off for as long as possible, since a better match usually replaces the candidate."""
        if self._measure_by < NEVER:
            self._measure_by = NEVER
            candidate = self._candidate
            self._measure(self._extent, self.history, candidate.start, candidate.end, extent.FULL)
            candidate.reach = self._extent[extent.REACH]
            candidate.moving_bins = self._extent[extent.MOVING_BINS]

    def _announce(self) -> None:
        self._accept_candidate()
        self._report(self._candidate)

    def _accept_candidate(self) -> None:
        self._measure_candidate()
        self._has_candidate = False
        self._forget_paths(self._candidate.end - _OVERLAP_BINS)

    def _forget_paths(self, before: int) -> None:
        self._forget(self._cells, self._cell_count, before)

    def _report(self, match: Match) -> None:
        event = self._event
        self._judge.describe(event, match)
        event.start_sample = self.position_of(match.start)
        event.end_sample = self.position_of(match.end)
        self._on_event(event)

    def fingerprint(self) -> "list[int]":
        """What the self-test compares: a hash of the cells, and the last candidate."""
        self._measure_candidate()
        last, cells = self._candidate, digest(word % 16777213 for word in self._cells)
        return [cells, last.start, last.end, last.distance, last.reach, last.moving_bins]
