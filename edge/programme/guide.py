"""Wraps a task in a programme: the guide takes the task's place in the stream, and receives its events."""

import json

from ..errors import bounded
from .alerts import SILENCE_S, Alerts
from .events import GuideEvent
from .steps import Steps
from .watch import STILL, new_state, watch

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any, Protocol

    from ..event import Event
    from ..frontend.stream import Task
    from ..model import Model
    from ..tasks.activity.task import Activity
    from ..tasks.cycle.task import Cycle
    from ..viper import Compiler, ptr16
    from .set_steps import SetSteps

    class GuidedTask(Task, Protocol):
        def fingerprint(self) -> list[int]: ...


_TYPES = {
    "progress": "progress",
    "finished": "finished",
    "raised": "alert",
    "passed": "alert_end",
    "dismissed": "alert_end",
}


class Guide:
    """Passes samples on to the task, follows its events through the steps, and checks for alerts.

    Apps call `dismiss`, `silence`, `restart_programme`, `save`, `restore` and `is_alerting`.
    """

    def __init__(
        self,
        model: "Model",
        make_task: "Callable[[Callable[[Event], None]], Any]",
        on_event: "Callable[[Event], None]",
        compiler: "Compiler",
    ) -> None:
        about, rate_hz = model.spec["programme"], model.rate_hz
        self._id = str(about["id"])
        self._rate_hz = rate_hz
        self._on_event = on_event
        task = make_task(self._hear)
        self._task: GuidedTask = task
        self._activity: Activity | None = task if task.has_frequency else None
        self._cycle: Cycle | None = task if hasattr(task, "phase") else None
        self.gyro_gate = getattr(task, "gyro_gate", None)
        self._sets: SetSteps | None = None
        if hasattr(task, "on_set"):
            from . import set_steps

            self._sets = set_steps.SetSteps(about, rate_hz, self._on_step)
        self._steps = self._sets or Steps(about, rate_hz, self._on_step)
        self._alerts = Alerts(rate_hz, self._steps, self._on_alert)
        self._event = GuideEvent(rate_hz, self._steps)
        self.signals = self  # so the stream gives the samples to `take`
        self.width = self._task.signals.width
        column = bounded(
            [name[-5:] for name in model.inputs].index("acc_x"), 0, self.width - 3, "the column of acc_x"
        )
        self._watched = new_state(self.width, column)
        self._watch = compiler(watch)
        self._has_begun = False
        self.first = self._now = self._idle = self._in_step = 0
        self._gap_from = -1

    def dismiss(self) -> None:
        self._alerts.dismiss()

    def fell(self) -> None:
        self._alerts.fell()

    def is_alerting(self) -> bool:
        return self._alerts.sounding > 0

    def silence(self) -> None:
        """No sample has come for 10 s. Without this call, the alert waits until they come again."""
        self._alerts.set_silent(True)

    def restart_programme(self) -> None:
        self._steps.reset()
        self._has_begun = False

    def save(self) -> str:
        """The progress, as JSON."""
        done = [step.done for step in self._steps.steps]
        return json.dumps({"progress": 1, "programme": self._id, "step": self._steps.at, "done": done})

    def restore(self, text: str) -> bool:
        """Carry on from the text that `save` gave.

        Returns False, and changes nothing, if the text is damaged, finished, or from another programme.
        """
        steps = self._steps.steps
        try:
            saved = json.loads(text)
            at = bounded(saved["step"], 0, len(steps) - 1, "the step")
            done = [bounded(saved["done"][index], 0, 1 << 29, "the progress") for index in range(len(steps))]
            if saved["programme"] != self._id:
                return False
        except (IndexError, KeyError, TypeError, ValueError):
            return False
        self.restart_programme()
        self._steps.at = at
        for step, amount in zip(steps, done):
            step.done = amount
        return True

    def restart(self, position: int) -> None:
        self._task.restart(position)
        if self._has_begun and self._gap_from < 0:
            self._gap_from = self._now
        self._now = self._heard = position
        self._tick = position + self._rate_hz
        self.due = min(self._tick, self._task.due)

    def take(self, samples: "ptr16", index: int, count: int) -> int:
        task = self._task
        if self._gap_from >= 0 or not self._has_begun or self._alerts.is_sounding_for_silence():
            self._resume()
        if self._now < task.first:
            count = min(count, task.first - self._now)
        else:
            count = task.signals.take(samples, index, count)
        self._watch(self._watched, samples, index, count)
        self._now += count
        return count

    def step(self) -> None:
        task, steps, is_tick = self._task, self._steps, self._now == self._tick
        if is_tick:
            self._tick += self._rate_hz
            self._in_step += self._rate_hz
            if not self._activity:  # an activity model's decisions keep the time instead
                steps.passed(self._rate_hz)
        if self._now == task.due:
            task.step()
            # The step sets the frequency, not the label: stillness must not make the model look less often.
            if self._activity and (steps.at < 0 or steps.steps[steps.at].is_static):
                self._activity.reschedule(self._now, self._activity.hops[1])
        if is_tick:
            self._alerts.check(self._watched[STILL], self._idle, self._in_step)
        self.due = min(self._tick, task.due)

    def fingerprint(self) -> "list[int]":
        return self._task.fingerprint() + [self._watched[STILL]]

    def phase(self, position: int) -> "int | None":
        return self._cycle.phase(position) if self._cycle else None

    def _resume(self) -> None:
        start, self._gap_from = self._gap_from, -1
        if not self._has_begun:
            self._has_begun = True
            self._steps.begin()
        elif 0 <= start < self._now:
            self._on_event(self._described("gap", None, self._steps.at, start))
            if self._now - start >= SILENCE_S * self._rate_hz:
                self.silence()
        self._alerts.set_silent(False)

    def _hear(self, event: "Any") -> None:
        """Pass on one of the task's events, and count it towards the steps."""
        self._on_event(event)
        if self._sets:
            self._sets.counted(event.label, event.count, event.type == "set")
        elif event.type == "activity":
            self._hear_activity(event)
        elif event.type != "change" and event.type != "phase":
            self._steps.saw(event.label, event.end_sample - event.start_sample, True)

    def _hear_activity(self, event: "Event") -> None:
        """A decision stands for the time since the one before."""
        span, at = self._now - self._heard, self._steps.at
        self._heard = self._now
        if event.label in self._steps.static:
            self._idle = self._idle + span if self._idle else event.end_sample - event.start_sample
        elif event.label is not None:
            self._idle = 0
        self._steps.saw(event.label, span, False)
        # So a rest ends at a decision too, and the next step starts at its own frequency.
        if at == self._steps.at:
            self._steps.passed(span)

    def _on_step(self, state: str, index: int) -> None:
        if state == "started" or state == "resumed":
            self._in_step = 0
        self._event.state = state
        label = None if state == "finished" else self._steps.steps[index].name
        self._on_event(self._described(_TYPES.get(state, "step"), label, index, self._now))

    def _on_alert(self, state: str, kind: str) -> None:
        self._event.state = state
        self._on_event(self._described(_TYPES[state], kind, self._steps.at, self._now))

    def _described(self, kind: str, label: "str | None", index: int, start: int) -> GuideEvent:
        """Fill in the event. The caller emits it, which leaves the listener more of a board's small stack."""
        event = self._event
        event.type = kind
        event.label = label
        event.index = index
        event.start_sample = start
        event.end_sample = self._now
        return event
