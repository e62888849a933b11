"""Decides a repetition's exercise, quality and count from its template, size and length."""

from ...errors import bounded
from ...event import Event, decimal, quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...model import Model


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
    """`shapes` has five words a template: label, bins, reach, bins in motion, and the most that a path may
    stay open, in Q8.

    An exercise's first template is the one that ratios refer to.
    """

    def __init__(self, model: "Model", count: int) -> None:
        self.shapes = shapes = model.array("shapes", "i", 5 * count)
        for word in range(len(shapes)):
            bounded(
                shapes[word], word % 5 > 0, 65535 if word % 5 else len(model.labels) - 1, "a template's shape"
            )
        self._labels = model.labels
        shared: dict[str, str] = {}  # one copy of each name, to save a board's memory
        self._parts = [
            tuple(shared.setdefault(part, part) for part in label.rsplit("/", 1)) for label in model.labels
        ]
        exercises = [self._parts[shapes[5 * template]][0] for template in range(count)]
        self.firsts = [exercises.index(exercise) for exercise in exercises]
        self._counts = [0] * count
        self._least = [
            min([shapes[5 * other + 2] for other in range(count) if exercises[other] == each])
            for each in exercises
        ]
        if any(len(parts) != 2 for parts in self._parts):
            raise ValueError("a label is not exercise/quality")

    def is_whole(self, template: int, reach: int, opening: int, slack: int) -> bool:
        """Whether it went far enough, and came back. Half a repetition, or none, can match a template too."""
        return 5 * reach > self._least[template] and opening << 8 < self.shapes[5 * template + 4] * max(
            reach, slack
        )

    def describe(self, event: RepetitionEvent, template: int, reach: int, bins: int) -> None:
        """The quality is that of the exercise's template that is nearest in log size and log length."""
        shapes, first = self.shapes, self.firsts[template]
        least = 1 << 29
        for other in range(len(self.firsts)):
            if self.firsts[other] == first:
                # (a - b) / (a + b) is close to half the logarithm of their ratio.
                size = ((reach - shapes[5 * other + 2]) << 8) // (reach + shapes[5 * other + 2])
                length = ((bins - shapes[5 * other + 3]) << 8) // (bins + shapes[5 * other + 3])
                distance = 2 * size * size + length * length
                if distance < least:
                    least, label = distance, shapes[5 * other]
        self._counts[first] += 1
        event.count = self._counts[first]
        event.label = self._labels[label]
        event.exercise, event.quality = self._parts[label]
        event.amplitude_q8 = (reach << 8) // shapes[5 * first + 2]
        event.duration_q8 = (bins << 8) // shapes[5 * first + 3]
