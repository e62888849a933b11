"""Stands between the stream and a task, shows the detector every sample, and raises the `impact` alert."""

from ..event import Event
from .detector import Detector

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..frontend.stream import Task
    from ..model import Model
    from ..programme.guide import Guide
    from ..viper import Compiler, ptr16


class FallAlert(Event):
    """The alert, which is also its own event, for a model that has no programme."""

    def __init__(self, rate_hz: int, on_event: "Callable[[Event], None]") -> None:
        super().__init__("alert_end", rate_hz)
        self.label = "impact"
        self.now = 0  # the stream's position, which the monitor keeps up to date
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


class Monitor:
    """Takes the task's place in the stream. If there is a programme's `guide`, that raises the alert."""

    def __init__(
        self,
        model: "Model",
        task: "Task",
        guide: "Guide | None",
        on_event: "Callable[[Event], None]",
        compiler: "Compiler",
    ) -> None:
        self._task = task
        self._detector = Detector(model, compiler)
        self._alert = FallAlert(model.rate_hz, on_event)
        self.alerts = guide or self._alert
        self.signals = self  # so the stream gives the samples to `take`
        self.width = task.signals.width
        self.first = 0
        self._rate_hz = self._until_check = model.rate_hz

    def restart(self, position: int) -> None:
        self._task.restart(position)
        self._alert.now = position
        self.due = self._task.due

    def take(self, samples: "ptr16", index: int, count: int) -> int:
        """Give frames to the task and to the detector, and ask the detector for a fall once a second."""
        count = min(count, self._until_check)
        if self._alert.now < self._task.first:
            count = min(count, self._task.first - self._alert.now)
        else:
            count = self._task.signals.take(samples, index, count)
        self._detector.take(samples, index, count)
        self._alert.now += count
        self._until_check -= count
        if not self._until_check:
            self._until_check = self._rate_hz
            if self._detector.has_fallen():
                self.alerts.fell()
        return count

    def step(self) -> None:
        try:
            self._task.step()
        finally:  # a listener that raises must leave the stream usable
            self.due = self._task.due
