"""Finds the tempos and ranges that a model can count, by trying them on it.

A simulated hinge shows what its counter follows. Its classifier knows only some of that, and in a model
without a `clock` only the pace of training. So the model's stored sample of the exercise is replayed too,
changed to the tempo and range in question.
"""

import math
from collections.abc import Callable
from functools import cached_property, partial
from typing import NamedTuple

import numpy as np

from ....modelfile.file import ModelFile
from ..patients import Motion
from . import trials
from .manner import Manner, manner_of
from .reasons import Reason

_PERIODS = 8  # of the hinge. The counter has to find them to within one.
# What stands in for a period or a swing that is not in question. Every counter follows these.
_EASY_PERIOD_S, _EASY_SWING_DEG = 3.0, 90.0
_HALVINGS = 5


class Excess(NamedTuple):
    """`limit` is the nearest tempo in seconds, or swing in degrees, that was counted."""

    reason: Reason
    limit: float


class Limits:
    """Those of one model, for one of its exercises."""

    def __init__(self, file: ModelFile, label: str) -> None:
        self.model, self.label = file.model, label
        self.periods = file.model.spec["periods"][file.model.labels.index(label)]
        frames = np.array(file.label_samples().get(label, ()), np.int16).reshape(-1, len(file.model.inputs))
        self._sample = Motion.of(frames, file.model.rate_hz) if len(frames) > 1 else None

    @cached_property
    def usual(self) -> Manner | None:
        """How the exercise was done in training, if the file has a sample of it."""
        return None if self._sample is None else manner_of(self._sample)

    def exceeded(self, tempo_s: float | None, swing_deg: float | None) -> list[Excess]:
        """What keeps the model from counting such repetitions. Either may be None, if it is left open."""
        easy_s = (self.usual and self.usual.period_s) or _EASY_PERIOD_S
        easy_deg = self.usual.swing_deg if self.usual else _EASY_SWING_DEG
        period_s = tempo_s / self.periods if tempo_s else easy_s
        swing_deg = min(swing_deg or easy_deg, easy_deg)
        if self._counts(period_s, swing_deg) or not self._counts(easy_s, easy_deg):
            return []
        found = []
        if not self._counts(period_s, easy_deg):
            limit_s = _limit(lambda each: self._counts(each, easy_deg), easy_s, period_s)
            reason = Reason.TOO_SLOW if period_s > easy_s else Reason.TOO_QUICK
            found.append(Excess(reason, limit_s * self.periods))
            period_s = easy_s
        if not self._counts(period_s, swing_deg):
            found.append(
                Excess(Reason.TOO_SMALL, _limit(partial(self._counts, period_s), easy_deg, swing_deg))
            )
        return found

    def _counts(self, period_s: float, swing_deg: float) -> bool:
        # An exercise that hardly turns the sensor, such as a squat, is followed by its acceleration.
        is_easy = swing_deg >= min(self.usual.swing_deg if self.usual else math.inf, _EASY_SWING_DEG)
        swings = trials.hinge(self.model, period_s, _EASY_SWING_DEG if is_easy else swing_deg, _PERIODS)
        if abs(trials.periods_counted(self.model, swings) - _PERIODS) > 1:
            return False
        return not self._has_telling_sample or self._names_sample(period_s, swing_deg)

    @cached_property
    def _has_telling_sample(self) -> bool:
        """One that the model does not name even as it is can show nothing."""
        usual = self.usual
        return bool(
            usual
            and usual.period_s
            and usual.swing_deg
            and self._names_sample(usual.period_s, usual.swing_deg)
        )

    def _names_sample(self, period_s: float, swing_deg: float) -> bool:
        assert self._sample is not None and self.usual and self.usual.period_s
        sized = self._sample.smaller(swing_deg / self.usual.swing_deg, 0)
        return trials.is_named(self.model, trials.at_speed(sized, self.usual.period_s / period_s), self.label)


def _limit(works: Callable[[float], bool], easy: float, wanted: float) -> float:
    """The value nearest to `wanted` that works, given that `easy` does and `wanted` does not."""
    for _ in range(_HALVINGS):
        middle = math.sqrt(easy * wanted)
        easy, wanted = (middle, wanted) if works(middle) else (easy, middle)
    return easy
