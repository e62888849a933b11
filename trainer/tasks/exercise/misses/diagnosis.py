"""Says why a model missed or misnamed each set.

Slowness, say, is the reason if the model names the same set once it is replayed at the pace of training, or
if its pace is beyond the model's limits. Failing such a cause, the counter alone shows whether there was a
rhythm to count.
"""

from collections.abc import Callable, Collection, Sequence
from functools import partial, reduce
from typing import Any

import numpy as np

from ....host.feed import resampled
from ....modelfile.file import ModelFile
from ....recordings import Recording
from ...pipeline.augmentation import Frames
from ..patients import Motion
from ..scoring import Event, events_by_set, name_of_set
from ..truth import TrueSet
from . import trials
from .limits import Limits
from .manner import Manner, manner_of
from .reasons import Reason

# People differ by about this factor in pace and range. If a smaller change mends a set, that is luck.
_UNUSUAL = 1.75
_FEW = 5  # repetitions. No set with more is blamed on their number.
_TIMES = 6  # that such a set is replayed in a row
_MOST_ENLARGED = 10
_LEAST_SWING_DEG = 0.1


def missed_sets(
    file: ModelFile,
    recording: Recording,
    events: Sequence[Event],
    true: Sequence[TrueSet],
    labels: Collection[str],
) -> list[dict[str, Any]]:
    """An entry of `evaluate`'s `missed` for each true set of `labels` that its events do not name."""
    model, owned = file.model, events_by_set(events, true)[0]
    missed = [
        (each, own)
        for each, own in zip(true, owned, strict=True)
        if each.label in labels and name_of_set(own) != each.label
    ]
    stretches = resampled(recording, model.inputs, model.rate_hz) if missed else []
    limits = {label: Limits(file, label) for label in {each.label for each, _ in missed}}
    entries = []
    for each, own in missed:
        first, end = (round(time_s * model.rate_hz) for time_s in each[:2])
        parts = [frames[max(first - start, 0) : max(end - start, 0)] for start, frames in stretches]
        name = name_of_set(own or [event for event in events if _covers(event, each)])
        entries.append(
            {
                "recording": recording.path,
                "start": round(each.start_s, 2),
                "end": round(each.end_s, 2),
                "label": each.label,
                "taken_for": None if name == each.label else name,
                **_examined(limits[each.label], [part for part in parts if len(part) > 1], each, name),
            }
        )
    return entries


def _covers(event: Event, true: TrueSet) -> bool:
    """An event that runs over two sets belongs to only one of them."""
    return bool(event["type"] == "set" and event["start"] < (true.start_s + true.end_s) / 2 < event["end"])


def _examined(limits: Limits, parts: Sequence[Frames], true: TrueSet, name: str | None) -> dict[str, Any]:
    """`parts` are the set's stretches without gaps, and `name` is what the model called it."""
    usual, reason, tempo_s, range_deg = limits.usual, Reason.GAPS, None, None
    if parts:
        motion = Motion.of(np.vstack(parts), limits.model.rate_hz)
        manner, seconds = manner_of(motion), len(motion) / motion.rate_hz
        tempo_s, range_deg = manner.period_s and manner.period_s * limits.periods, manner.range_deg
        count = true.repetitions or (round(seconds / tempo_s) if tempo_s else 1)
        if name == true.label:
            reason = Reason.JOINED
        elif not trials.is_named(limits.model, motion, true.label):
            reason = _cause(limits, motion, manner, count) or _outcome(limits, motion, manner, count, name)
        elif len(parts) == 1:
            # By itself the set is named, so what came before it misled the model, and no change is a cure.
            reason = Reason.BACKGROUND if name is None else Reason.ANOTHER_EXERCISE
    figures = {
        "tempo_seconds": tempo_s,
        "range_deg": range_deg,
        "trained_tempo_seconds": usual and usual.period_s and usual.period_s * limits.periods,
        "trained_range_deg": usual and usual.range_deg,
    }
    return {"reason": reason.value} | {key: value and round(value, 1) for key, value in figures.items()}


def _cause(limits: Limits, motion: Motion, manner: Manner, count: int) -> Reason | None:
    """The one change after which the model names the set. If it takes them all, the first of them."""
    cures = _cures(limits.usual, manner, count)
    for reason, cure in cures.items():
        if trials.is_named(limits.model, cure(motion), limits.label):
            return reason
    cured = reduce(lambda each, cure: cure(each), cures.values(), motion)
    return (
        next(iter(cures)) if len(cures) > 1 and trials.is_named(limits.model, cured, limits.label) else None
    )


def _cures(usual: Manner | None, manner: Manner, count: int) -> dict[Reason, Callable[[Motion], Motion]]:
    """For each way in which the set is unusual, the change that undoes it."""
    cures: dict[Reason, Callable[[Motion], Motion]] = {}
    if usual and usual.period_s and manner.period_s:
        speed = manner.period_s / usual.period_s
        if not 1 / _UNUSUAL < speed < _UNUSUAL:
            cures[Reason.TOO_SLOW if speed > 1 else Reason.TOO_QUICK] = partial(trials.at_speed, speed=speed)
    if usual and 0 < _UNUSUAL * manner.swing_deg < usual.swing_deg:
        share = min(usual.swing_deg / manner.swing_deg, _MOST_ENLARGED)
        cures[Reason.TOO_SMALL] = partial(Motion.smaller, share=share, origin=0)
    if count <= _FEW:
        cures[Reason.TOO_FEW] = partial(trials.repeated, times=_TIMES)
    return cures


def _outcome(limits: Limits, motion: Motion, manner: Manner, count: int, name: str | None) -> Reason:
    """For a set that no change mends."""
    tempo_s = manner.period_s and manner.period_s * limits.periods
    if exceeded := limits.exceeded(tempo_s, max(manner.swing_deg, _LEAST_SWING_DEG)):
        return exceeded[0].reason
    if name is not None:
        return Reason.ANOTHER_EXERCISE
    if trials.periods_counted(limits.model, motion):
        return Reason.BACKGROUND
    is_few = (
        count <= _FEW
        and manner.period_s
        and trials.periods_counted(limits.model, trials.repeated(motion, _TIMES))
    )
    return Reason.TOO_FEW if is_few else Reason.UNSTEADY
