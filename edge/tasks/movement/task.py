"""Recognises the short movement that just ended. A cut classified as background or unknown gives no event."""

from ...classifiers import Classifier
from ...errors import bounded
from ...event import Event, digest
from . import END, NEXT, START
from .cuts import Cuts

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ...model import Model
    from ...viper import Compiler


class Movement(Cuts):
    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        spec = model.spec
        self._chain = None
        if "chain" in spec:
            from .chain import Chain

            self._chain = Chain(spec, compiler)
        super().__init__(spec, spec["block"], compiler)
        self.classifier = Classifier(model, self.features.values, self.features.slots, compiler)
        self._labels = model.labels
        self._background = bounded(spec["background"], -1, len(model.labels) - 1, "the background's label")
        self._again = bounded(spec["again"], 0, 1000000, "the time before a movement counts again")
        self._on_event = on_event
        self._event = Event("movement", model.rate_hz)
        self._last = -1
        self._last_end = 0

    def restart(self, position: int) -> None:
        Cuts.restart(self, position)
        if self._chain:
            self._chain.forget()

    def decide(self) -> None:
        index = self.classifier.decide(0)
        if index < 0:
            return
        start, end = self.position_of(self.state[START]), self.position_of(self.state[END])
        # A movement with a lull in it is cut twice.
        repeat = self._last if start - self._last_end < self._again else -1
        if self._chain:
            index = self._chain.choose(self.classifier.scores, repeat)
        if index < 0 or index == self._background:
            return
        self._last, self._last_end = index, end
        if index != repeat:
            event = self._event
            event.start_sample, event.end_sample = start, end
            event.label = self._labels[index]
            event.confidence_q12 = self.classifier.scores[index]
            self._on_event(event)

    def fingerprint(self) -> "list[int]":
        """The last cut, a hash of its features, and every label's score."""
        cut = [self.state[NEXT], self.state[START], self.state[END]]
        return cut + [digest(self.features.values)] + list(self.classifier.scores)
