"""Names each set of an exercise with a classifier, and gives its `repetition` and `set` events."""

from ...classifiers import Classifier
from ...errors import bounded
from ...event import Event, decimal, digest
from ...viper import const
from .motion_range import turned
from .sets import Sets
from .swing import LONGEST

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...model import Model
    from ...viper import Compiler, ptr16
    from .gate import Gate

_LEAST_RANGE = const(50)  # tenths of a degree
# Until gravity's direction is right again, once the gyroscope is on. Without a motion clock, the filter is
# not restarted, and takes longer.
_SETTLING_TICKS = const(6)
_UNAIDED_SETTLING_TICKS = const(75)
# With this long to move in, the limb's own acceleration turns what the accelerometer reads by under 3°.
_SLOW_TICKS = const(62)


class ExerciseEvent(Event):
    """Its `type` is `repetition` or `set`. `count` is the set's repetitions so far."""

    def __init__(self, rate_hz: int) -> None:
        super().__init__("set", rate_hz)
        self.count = self.at_sample = self.range_tenths = self.hold_samples = 0
        self.has_range = False

    def details(self) -> str:
        text = '"count": %d, "at": %s' % (self.count, decimal(self.at_sample, self._rate_hz))
        if self.has_range:
            text += ', "range_deg": %d.%d' % (self.range_tenths // 10, self.range_tenths % 10)
        if self.type == "repetition":
            text += ', "hold_s": ' + decimal(self.hold_samples, self._rate_hz)
        return text


class Exercise(Sets):
    waits_for_a_gap = True  # to end a set that is open when a recording ends

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        unit = model.inputs[0][:-5]
        has_tilt = bounded(model.spec["tilt"], 0, 1, "the tilt")
        super().__init__(model.spec, [unit + "tilt_" + axis for axis in "xyz" if has_tilt], compiler)
        self.classifier = Classifier(model, self.features.values, self.features.slots, compiler)
        self._turned = compiler(turned)
        self._labels = model.labels
        self._on_event = on_event
        self._event = ExerciseEvent(model.rate_hz)
        self.gyro_gate: Gate | None = None
        self._settled_tick = self._row = self._apart = 0
        if "gate" in model.spec:
            from . import gate

            self.gyro_gate = gate.Gate(self, model.spec, compiler)

    def restart(self, position: int) -> None:
        super().restart(position)
        self._settled_tick = 0

    def advance(self) -> None:
        """Makes the next ticks and bins, without the rotation if the gyroscope is off."""
        gate = self.gyro_gate
        if gate and gate.is_closed:
            gate.zero_rotation()
        super().advance()
        if gate:
            if gate.is_closed:
                self.matcher.rotation_from = self.clock.count
                self._settled_tick = self.count + _UNAIDED_SETTLING_TICKS
                if self.clock.follows_motion:
                    self._settled_tick = self.count + _SETTLING_TICKS
                    self.signals.restart()  # so that gravity's direction follows the accelerometer
            gate.update(self.count, self.label >= 0)

    def scores(self) -> "ptr16 | None":
        return self.classifier.scores if self.classifier.decide(0) >= 0 else None

    def on_repetition(self, first: int, end: int, start_tick: int, end_tick: int) -> None:
        self._describe("repetition", start_tick, end_tick)
        first = max(first, end - LONGEST, self.clock.count - self.clock.mask)
        self._event.hold_samples = self.swing.hold_ticks(first, end) * self.size
        self._measure_range(first, end, start_tick >= self._settled_tick)
        self._on_event(self._event)

    def _measure_range(self, first: int, end: int, has_settled: bool) -> None:
        """Until the gyroscope has settled, only a slow repetition has a range: from the accelerometer."""
        is_raw = not has_settled and self.clock.follows_motion and self._is_slow()
        self._row = 0 if is_raw else self.gravity_row
        self._apart = 0 if self._row else 1  # raw acceleration has jolts to remove
        self._event.range_tenths = self._turn(first, end)
        self._event.has_range = (has_settled or is_raw) and self._event.range_tenths >= _LEAST_RANGE

    def _is_slow(self) -> bool:
        event = self._event
        return event.end_sample - event.start_sample - event.hold_samples >= _SLOW_TICKS * self.size

    def _turn(self, first: int, end: int) -> int:
        return self._turned(self.clock.history, self._row, self.clock.mask, first, end, self._apart)

    def on_set(self, start_tick: int, end_tick: int) -> None:
        self._describe("set", start_tick, end_tick)
        self._event.range_tenths, self._event.has_range = 0, False
        self._on_event(self._event)

    def _describe(self, kind: str, start_tick: int, end_tick: int) -> None:
        event = self._event
        event.type = kind
        event.label = self._labels[self.label]
        event.count = self.repetitions
        event.start_sample = self.position_of(start_tick)
        event.end_sample = self.position_of(end_tick)
        event.at_sample = self.now

    def fingerprint(self) -> "list[int]":
        """Hashes of the features and the periodicity curve, the last event, and every label's score."""
        event = self._event
        last = [event.start_sample, event.end_sample, event.range_tenths]
        return [digest(self.features.values), digest(self.curve)] + last + list(self.classifier.scores)
