"""Decides a repetition's exercise, quality and count from its template, size and length."""

from ...errors import bounded
from ...event import Event, decimal, quoted
from ...viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...model import Model

# The columns of the model's array `shapes`, which has a row for each template.
_LABEL = const(0)
_BINS = const(1)
_REACH = const(2)
_MOVING_BINS = const(3)
_OPENING_Q8 = const(4)  # how far from its start a path may end, as a share of how far it went
_COLUMNS = const(5)


class Match:
    """A stretch of the stream, from bin `start` up to bin `end`, that matches a template.

    `distance` is in Q10. `reach` and `moving_bins` are as `extent` measures them.
    """

    def __init__(self) -> None:
        self.template = self.start = self.end = self.distance = self.reach = self.moving_bins = 0

    def copy_from(self, other: "Match") -> None:
        self.template = other.template
        self.start = other.start
        self.end = other.end
        self.distance = other.distance
        self.reach = other.reach
        self.moving_bins = other.moving_bins


class RepetitionEvent(Event):
    """Also has `exercise`, `quality` and `count`, which runs on for each exercise whatever the quality."""

    def __init__(self, rate_hz: int) -> None:
        super().__init__("repetition", rate_hz)
        self.exercise = self.quality = ""
        self.count = self.distance_q10 = self.duration_q8 = self.amplitude_q8 = 0

    def details(self) -> str:
        return (
            '"exercise": %s, "quality": %s, "distance": %s, "count": %d, "duration_ratio": %s, '
            '"amplitude_ratio": %s'
            % (
                quoted(self.exercise),
                quoted(self.quality),
                decimal(self.distance_q10, 1024),
                self.count,
                decimal(self.duration_q8, 256),
                decimal(self.amplitude_q8, 256),
            )
        )


class Judge:
    """Knows each template's label and size, and keeps the count of each exercise.

    An exercise goes by the number of its first template, and `exercises` has that number for each template.
    An event's ratios compare the repetition with that first template.
    """

    def __init__(self, model: "Model", count: int) -> None:
        self._shapes = shapes = model.array("shapes", "i", _COLUMNS * count)
        for word, value in enumerate(shapes):
            least, most = (0, len(model.labels) - 1) if word % _COLUMNS == _LABEL else (1, 65535)
            bounded(value, least, most, "a template's shape")
        self._slack = bounded(model.spec["slack"], 1, 65535, "the slack")
        self._labels = model.labels
        shared: dict[str, str] = {}  # one copy of each name, to save a board's memory
        self._parts = [
            tuple(shared.setdefault(part, part) for part in label.rsplit("/", 1)) for label in model.labels
        ]
        if any(len(parts) != 2 for parts in self._parts):
            raise ValueError("a label is not exercise/quality")
        names = [self._parts[self._shape(template, _LABEL)][0] for template in range(count)]
        self.exercises = [names.index(name) for name in names]
        self._counts = [0] * count
        self._least_reach = [
            min([self._shape(other, _REACH) for other in range(count) if names[other] == name])
            for name in names
        ]

    def length(self, template: int) -> int:
        """In bins."""
        return self._shape(template, _BINS)

    def is_complete(self, template: int, furthest: int, opening: int) -> bool:
        """Whether the limb went far enough, and came back. Half a repetition can match a template too."""
        most_opening_q8 = self._shape(template, _OPENING_Q8) * max(furthest, self._slack)
        return 5 * furthest > self._least_reach[template] and opening << 8 < most_opening_q8

    def describe(self, event: RepetitionEvent, match: Match) -> None:
        """Count the match, and fill in all of its event but the times."""
        exercise = self.exercises[match.template]
        label = self._shape(self._nearest(match), _LABEL)
        self._counts[exercise] += 1
        event.count = self._counts[exercise]
        event.label = self._labels[label]
        event.exercise, event.quality = self._parts[label]
        event.distance_q10 = match.distance
        event.amplitude_q8 = (match.reach << 8) // self._shape(exercise, _REACH)
        event.duration_q8 = (match.moving_bins << 8) // self._shape(exercise, _MOVING_BINS)

    def _nearest(self, match: Match) -> int:
        """The template of the same exercise that is nearest in size and length. It gives the quality."""
        nearest = 0
        for template in range(1, len(self.exercises)):
            if self._difference(match, template) < self._difference(match, nearest):
                nearest = template
        return nearest

    def _difference(self, match: Match, template: int) -> int:
        if self.exercises[template] != self.exercises[match.template]:
            return 1 << 29
        size = _log_ratio_q7(match.reach, self._shape(template, _REACH))
        length = _log_ratio_q7(match.moving_bins, self._shape(template, _MOVING_BINS))
        return 2 * size * size + length * length

    def _shape(self, template: int, column: int) -> int:
        return self._shapes[_COLUMNS * template + column]


def _log_ratio_q7(one: int, other: int) -> int:
    """(a - b) / (a + b) is close to half the logarithm of a / b."""
    return ((one - other) << 8) // (one + other)
