"""Names each set of an exercise with a classifier, and gives its `repetition` and `set` events."""

from ...classifiers import Classifier
from ...errors import bounded
from ...event import Event, decimal, digest
from ...viper import const
from .motion_range import turned
from .sets import Sets

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...model import Model
    from ...viper import Compiler, ptr16

_LEAST_RANGE = const(50)  # tenths of a degree


class ExerciseEvent(Event):
    """Its `type` is `repetition` or `set`. `count` is the set's repetitions so far."""

    def __init__(self, rate_hz: int) -> None:
        super().__init__("set", rate_hz)
        self.count = self.at_sample = self.range_tenths = 0

    def details(self) -> str:
        text = '"count": %d, "at": %s' % (self.count, decimal(self.at_sample, self._rate_hz))
        if self.range_tenths < _LEAST_RANGE:
            return text
        return '%s, "range_deg": %d.%d' % (text, self.range_tenths // 10, self.range_tenths % 10)


class Exercise(Sets):
    waits_for_a_gap = True  # to end a set that is open when a recording ends

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        unit = model.inputs[0][:-5]
        has_tilt = bounded(model.spec["tilt"], 0, 1, "the tilt")
        super().__init__(model.spec, [unit + "tilt_" + axis for axis in "xyz" if has_tilt], compiler)
        # Without a gyroscope, the acceleration itself has to stand for gravity.
        self._gravity_row = has_tilt * self.axes * (self.mask + 1)
        self._apart = 1 - has_tilt
        self.classifier = Classifier(model, self.features.values, self.features.slots, compiler)
        self._turned = compiler(turned)
        self._labels = model.labels
        self._on_event = on_event
        self._event = ExerciseEvent(model.rate_hz)
        if "gate" in model.spec:
            from .gate import Gate

            self.gyro_gate = Gate(self, model.spec, compiler)

    def scores(self) -> "ptr16 | None":
        return self.classifier.scores if self.classifier.decide(0) >= 0 else None

    def on_repetition(self, start: int, end: int) -> None:
        first = max(start, end - 160, self.count - self.mask)
        self._event.range_tenths = self._range(first, end)
        self._on_event(self._described("repetition", start, end))

    def _range(self, first: int, end: int) -> int:
        return self._turned(self.history, self._gravity_row, self.mask, first, end, self._apart)

    def on_set(self, start: int, end: int) -> None:
        self._event.range_tenths = 0
        self._on_event(self._described("set", start, end))

    def _described(self, kind: str, start: int, end: int) -> Event:
        event = self._event
        event.type = kind
        event.label = self._labels[self.label]
        event.count = self.repetitions
        event.start_sample = self.position_of(start)
        event.end_sample = self.position_of(end)
        event.at_sample = self.now
        return event

    def fingerprint(self) -> "list[int]":
        """Hashes of the features and the periodicity curve, the last event, and every label's score."""
        event = self._event
        last = [event.start_sample, event.end_sample, event.range_tenths]
        return [digest(self.features.values), digest(self.curve)] + last + list(self.classifier.scores)
