"""Stands between the stream and a task, shows the detector every sample, and raises the `impact` alert."""

from ..event import Event
from ..viper import micropython
from .detector import Detector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from ..model import Model
    from ..viper import Compiler, ptr16


class FallAlert(Event):
    """The alert and its events, where there is no programme's guide to keep them."""

    def __init__(self, rate_hz: int, on_event: "Callable[[Event], None]") -> None:
        super().__init__("alert_end", rate_hz)
        self.label = "impact"
        self.now = 0
        self._on_event = on_event

    def fell(self) -> None:
        self._say("alert")

    def dismiss(self) -> None:
        if self.is_alerting():
            self._say("alert_end")

    def is_alerting(self) -> bool:
        return self.type == "alert"

    def details(self) -> str:
        return ("" if self.is_alerting() else '"state": "dismissed", ') + '"step": null, "steps": 0'

    def _say(self, kind: str) -> None:
        self.type = kind
        self.start_sample = self.end_sample = self.now
        self._on_event(self)


class Lookout:
    """`task` may be a programme's guide, which then has the alert among its own."""

    def __init__(
        self, model: "Model", task: "Any", on_event: "Callable[[Event], None]", compiler: "Compiler"
    ) -> None:
        self._task = task
        self._detector = Detector(model, compiler)
        self._clock = FallAlert(model.rate_hz, on_event)
        self.alerts: Any = task if "programme" in model.spec else self._clock
        self.signals: Any = self
        self.width: int = task.signals.width
        self.first = 0
        self._left = self._second = model.rate_hz
        self._hot = task, task.signals.take, self._detector.take, self._clock

    def restart(self, position: int) -> None:
        self._task.restart(position)
        self._clock.now = position
        self.due = self._task.due

    @micropython.native
    def take(self, samples: "ptr16", index: int, count: int) -> int:
        task, take, watch, clock = self._hot
        left, now = self._left, clock.now
        if count > left:
            count = left
        early = task.first - now
        if early <= 0:
            count = take(samples, index, count)
        elif count > early:
            count = early
        watch(samples, index, count)
        clock.now = now + count
        self._left = left - count or self._second
        if count == left and self._detector.has_fallen():
            self.alerts.fell()
        return count

    def step(self) -> None:
        try:
            self._task.step()
        finally:  # a listener that raises must leave the stream usable
            self.due = self._task.due
