"""Recognises what the person is doing now. Every window gives an event."""

from ...classifiers import Classifier
from ...errors import bounded, names
from ...event import Event, digest
from .windows import Windows

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...model import Model
    from ...viper import Compiler


def keep_q8(smoothing: int, since: int) -> int:
    """The weight of the scores so far. The older they are, the less they count, so it suits any frequency."""
    return (smoothing << 8) // (smoothing + since) if since else 0


class Activity(Windows):
    has_frequency = True

    def __init__(
        self,
        model: "Model",
        on_event: "Callable[[Event], None]",
        compiler: "Compiler",
        hops: "tuple[int, int] | None" = None,
    ) -> None:
        spec = model.spec
        super().__init__(spec, hops or (spec["hops"][0], spec["hops"][1]), compiler)
        self.event = Event("activity", model.rate_hz)
        self._on_event = on_event
        smoothing = bounded(spec["smoothing"], 0, 1000000, "the smoothing")
        self._keeps_q8 = {since: keep_q8(smoothing, since) for since in (0,) + self.hops}
        # Each label's name in an event, and the hop after it. The last is for unknown.
        static = names(spec["static"], "the static labels")
        self._outcomes: list[tuple[str | None, int]] = [
            (None, self.hops[0]) if index == spec.get("background") else (label, self.hops[label in static])
            for index, label in enumerate(model.labels)
        ]
        self._outcomes.append((None, self.hops[0]))
        self.classifier = Classifier(model, self.features.values, self.features.slots, compiler)

    def step(self) -> None:
        """Measure the window that is due, decide what it is, and emit the event."""
        self.features.measure(self.since)
        index = self.classifier.decide(self._keeps_q8[self.since])
        event = self.event
        event.label, hop = self._outcomes[index]
        event.confidence_q12 = 0 if event.label is None else self.classifier.scores[index]
        event.start_sample, event.end_sample = self.due - self.window, self.due
        self.schedule(hop)
        # Only now, so that a listener that raises leaves the stream usable.
        self._on_event(event)

    def fingerprint(self) -> "list[int]":
        """The last window's end, a hash of its features, and every label's score."""
        values = [self.features.values[slot] for slot in self.features.slots]
        return [self.event.end_sample, digest(values)] + list(self.classifier.scores)
