"""Counts repetitions only within a set: a match must be clear, or be one of several alike in a row."""

from ...errors import bounded
from ...viper import const, halfwords, words
from . import similarity
from .evidence import Evidence
from .judge import Match
from .matches import Repetition

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...event import Event
    from ...model import Model
    from ...viper import Compiler

_DOUBTFUL = const(614)  # a distance of 0.6
_MOST_HELD = const(10)


class Sets(Repetition):
    """Holds matches back until there is enough evidence for their set, and then reports them together."""

    waits_for_a_gap = True  # to report a repetition that ends with its recording
    _spare_words = 1

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        about, bars = model.spec["sets"], model.array("bars", "H", model.spec["templates"])
        self.evidence = Evidence(bars)
        self._pause = bounded(about["pause"], 1, 10000, "the pause")
        self._longer_patience = bounded(about["patience"], 1, 1000, "the patience")
        self._held = [Match() for _ in range(_MOST_HELD)]  # a ring buffer
        self._held_count = 0
        first_exercise = similarity.SCRATCH + 2 * len(model.inputs)
        self._plan = plan = words(first_exercise + len(bars))
        super().__init__(model, on_event, compiler)
        plan[similarity.TEMPLATES] = self._template_count
        plan[similarity.CELLS] = self._cell_count
        plan[similarity.WIDTH] = self._width
        plan[similarity.HAS_GYRO] = self._has_gyro
        plan[similarity.MASK] = self.mask
        plan[similarity.POSTURE] = self._posture_price
        plan[similarity.NOISE] = bounded(about["noise"], 1, 65535, "the noise")
        plan[similarity.SCALE] = bounded(about["scale"], 1, 4095, "the scale")
        for template, exercise in enumerate(self._judge.exercises):
            plan[first_exercise + template] = exercise
        self._trail = halfwords((self.mask + 1) * self._width)
        self._keep = compiler(similarity.keep)
        self._extend, self._score_paths = compiler(similarity.extend), compiler(similarity.score)

    def restart(self, position: int) -> None:
        Repetition.restart(self, position)
        self._plan[similarity.EXERCISE] = self._template_count  # no exercise has this number
        self._plan[similarity.SET_ENDS] = 0

    def _encode_bin(self, number: int) -> None:
        Repetition._encode_bin(self, number)
        self._keep(self._trail, self._point, self._plan, number)

    def _score_templates(self, number: int) -> None:
        self._extend(self._cells, self._points, self._trail, self._templates, self._plan, number)
        self._score_paths(self._templates, self._cells, self._trail, self._plan, number)

    def _bins_to_wait(self) -> int:
        return self._patience if self._candidate.distance < _DOUBTFUL else self._longer_patience

    def _announce(self) -> None:
        self._accept_candidate()
        self._add_to_set(self._candidate)
        if self.evidence.is_enough:
            for index in range(max(0, self._held_count - _MOST_HELD), self._held_count):
                self._report(self._held[index % _MOST_HELD])
            self._held_count = 0

    def _add_to_set(self, match: Match) -> None:
        """The match continues the current set, or else begins a new one."""
        plan, distance = self._plan, match.distance
        exercise = self._judge.exercises[match.template]
        if exercise == plan[similarity.EXERCISE] and match.start < plan[similarity.SET_ENDS]:
            distance = 7 * distance // 5  # undoes the discount that it got for continuing the set
        else:
            self.evidence.reset()
            self._held_count = 0
        self.evidence.add(match.template, distance)
        plan[similarity.EXERCISE] = exercise
        plan[similarity.LAST_BINS] = match.end - match.start
        plan[similarity.SET_ENDS] = match.end + self._pause
        self._held[self._held_count % _MOST_HELD].copy_from(match)
        self._held_count += 1
