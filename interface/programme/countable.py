"""Checks that an exercise model can count a programme's steps at their tempo and range."""

import math
from collections.abc import Iterator

from ...trainer.modelfile.file import ModelFile
from ...trainer.tasks.exercise.misses.limits import Limits
from ...trainer.tasks.exercise.misses.reasons import Reason
from .file import Programme, Step

# A range is only the tilt. Of a swing that is mostly about the vertical, it does not tell the size.
_LEAST_TILT_SHARE = 0.5


def uncountable_steps(programme: Programme, file: ModelFile) -> list[str]:
    """A warning for each tempo or range that is beyond the model. It must know every step's exercise."""
    return [
        f"{programme.path}: {step.place}: {problem}"
        for step in programme.steps
        for label in step.labels
        if step.tempo_s or step.range_deg
        for problem in _problems(step, Limits(file, label))
    ]


def _problems(step: Step, limits: Limits) -> Iterator[str]:
    usual = limits.usual
    tilt_share = usual.range_deg / usual.swing_deg if usual and usual.swing_deg else 1
    swing_deg = step.range_deg / tilt_share if step.range_deg and tilt_share >= _LEAST_TILT_SHARE else None
    for reason, limit in limits.exceeded(step.tempo_s, swing_deg):
        beyond = f"{reason} for this model, which counts {limits.label!r}"
        if reason == Reason.TOO_SMALL:
            yield (
                f"a range of {step.range_deg:g}° is {beyond} from about {math.ceil(limit * tilt_share)}°. "
                "Prescribe a wider range, or teach the model such a set with train --from."
            )
        else:
            side = "up" if reason == Reason.TOO_SLOW else "down"
            yield (
                f"{step.tempo_s:g} s a repetition is {beyond} {side} to about {limit:.1f} s. "
                "Prescribe another tempo, or train a model with sets at this one."
            )
