"""Builds a stream in which an exported graph replaces the classifier, or all the work on a window."""

from collections.abc import Callable, Mapping
from typing import Any

import numpy as np

from ..event import Event
from ..features import BIAS
from ..frontend.stream import Stream
from ..model import Model
from ..runtime import Runtime
from .sessions import Session
from .windows import window_stream


def graph_stream(
    model: Model, sidecar: Mapping[str, Any], session: Session, on_event: Callable[[Event], None]
) -> Stream:
    if sidecar["input"] == "window":
        return window_stream(sidecar, session, on_event)
    pair = sidecar.get("hop") and tuple(model.rate_hz / sidecar[key] for key in ("hop", "static_hop"))
    runtime = Runtime(model, on_event, frequency_hz=pair)
    runtime.task.classifier = _Classifier(runtime.task, sidecar, session)
    return runtime


class _Classifier:
    """Takes the place of the integer one, after the runtime's own features."""

    def __init__(self, task: Any, sidecar: Mapping[str, Any], session: Session) -> None:
        self._features = task.features
        self._per_unit = np.array([each["steps_per_unit"] for each in sidecar["features"]])
        self._session = session
        self.scores = task.classifier.scores

    def decide(self, keep_q8: int) -> int:
        steps = np.array([self._features.values[slot] for slot in self._features.slots]) - BIAS
        previous = np.array([self.scores]) / 4096 * (keep_q8 > 0)
        scores = self._session([(steps / self._per_unit)[None], previous])
        for index, score in enumerate(scores):
            self.scores[index] = max(0, round(4096 * float(score)))
        return int(scores.argmax()) if scores.any() else -1
