"""Settles an exercise model's sensor, bin and candidate features before any learning."""

import itertools
from collections.abc import Sequence

import numpy as np

from ....edge.description import Description
from ....edge.errors import InputError, require
from ....edge.tasks.exercise.windows import MARGIN
from ...recordings import Recording
from ...validation import truth
from ..background import for_classifier
from ..front_end import BACKGROUND as BACKGROUND
from ..front_end import front_end, liveliest_unit, name_of
from ..periods import repeating_period
from ..wearing import MIRRORED_AXES
from .options import ExerciseOptions
from .truth import is_rest

_TICK_S = 0.08
# As `edge.tasks.exercise.odometer` uses them: 71.5 are a degree. Brisk exercises need the least step, or
# small ones such as push-ups have too few bins. Exercises that are slow to begin with have bins to spare, and
# a larger step leaves out more of a limb's wobble.
_CLOCK_STEPS, _CLOCK_NOISE = (60, 430), 50
_BRISK_S = 2.5
_PAUSE_S = 8.5  # that ends a set
# A set can open once the windows' chances of being an exercise have passed a bar by this much in all. Real
# background makes the classifier surer, so the bar can then be higher without missing many sets.
_EVIDENCE, _BAR, _BAR_WITH_BACKGROUND = 0.65, 0.6, 0.72
# The gyroscope has to wake for a slow turn of about 3°, and stay on through a hold.
_GATE_STEP, _GATE_HOLD_S = 250, 20.0
_TILT_RATES_HZ = (20, 200)
_FULL_PERIOD_SIMILARITY = 200  # in 256ths. A period that is half rest has about 170.


def exercises_in(recordings: Sequence[Recording], options: ExerciseOptions) -> list[str]:
    wanted = truth.wanted(truth.labels_in(recordings), options.only, options.ignore)
    labels = [label for label in wanted if not is_rest(label)]
    if not labels or BACKGROUND in labels:
        raise InputError(
            f"{name_of(recordings)}: training needs labelled sets of an exercise, not called rest or "
            f"{BACKGROUND}. Label each set from its first repetition to its last."
        )
    return labels


def draft_description(
    recordings: Sequence[Recording], labels: list[str], options: ExerciseOptions, warnings: list[str]
) -> Description:
    """With every candidate among its features, and no classifier."""
    spec = front_end(recordings, options, warnings)
    unit, rate_hz = liveliest_unit(recordings, spec["inputs"]), spec["rate_hz"]
    require(rate_hz >= 8, f"counting needs a rate of 8 Hz or more, and this is {rate_hz} Hz.")
    inputs = [name for name in spec["inputs"] if name[: -len("acc_x")] == unit]
    if inputs != spec["inputs"]:
        warnings.append(f"only {unit}*, the unit that moves most, is used. --channels chooses another")
    size = max(1, round(_TICK_S * rate_hz))
    slowness = _usual_period_s(recordings, labels, inputs[:3]) / _BRISK_S
    step = float(np.clip(_CLOCK_STEPS[0] * slowness**2, *_CLOCK_STEPS))
    gated: Description = {}
    if len(inputs) == 6 and not spec["filters"]:
        gated = {"gate": [_GATE_STEP, round(_GATE_HOLD_S * rate_hz / size)]}
    return {
        **spec,
        **gated,
        "inputs": inputs,
        "labels": [*labels, BACKGROUND],
        "background": len(labels),
        "bin": size,
        "clock": [round(step), _CLOCK_NOISE],
        "tilt": int(len(inputs) == 6 and _TILT_RATES_HZ[0] <= rate_hz <= _TILT_RATES_HZ[1]),
        "mirrored": MIRRORED_AXES[options.wear or "fixed"],
        "pause": round(_PAUSE_S * rate_hz / size),
        "bar": round(4096 * (_BAR_WITH_BACKGROUND if options.background else _BAR)),
        "evidence": round(4096 * _EVIDENCE),
        "whole": _FULL_PERIOD_SIMILARITY,
        "periods": [1] * (len(labels) + 1),
        "margins": [MARGIN] * (len(labels) + 1),
        "features": candidates(inputs if for_classifier(recordings, options, warnings).gyro else inputs[:3]),
    }


def candidates(inputs: Sequence[str]) -> list[str]:
    acc, gyr = list(inputs[:3]), list(inputs[3:])
    norm, step = (acc[0][:-1] + name for name in ("norm", "step"))
    names = [
        "period()",
        "slowness()",
        "mismatch()",
        "half()",
        *(f"lagged({lag})" for lag in (2, 4, 8, 12, 18, 26)),
    ]
    for channel in (*acc, norm, step, *gyr):
        names += [f"{kind}({channel})" for kind in ("mean", "mean_ad", "min", "max", "late", "slant")]
        names += [f"swing({channel},{lag})" for lag in (1, 3, 8)]
    for channel in (*acc, norm, *gyr):
        names += [f"surge({channel})", f"dwell({channel})", *(f"echo({channel},{lag})" for lag in (2, 4, 8))]
    pairs = [*itertools.combinations([*acc, norm], 2), (norm, step), *itertools.combinations(gyr, 2)]
    pairs += [(turn, axis) for turn in gyr for axis in (*acc, norm) if turn[-1] != axis[-1]]
    names += [f"{kind}({one},{other})" for one, other in pairs for kind in ("product", "lead")]
    names += [f"coskew({one},{other})" for one, other in itertools.product([*acc, norm], repeat=2)]
    return names + [f"coskew({turn},{other})" for turn in gyr for other in (turn, norm)]


def _usual_period_s(recordings: Sequence[Recording], labels: list[str], axes: list[str]) -> float:
    """The median of the exercises' median periods."""
    found: dict[str, list[float]] = {}
    for recording in recordings:
        step = max(1, round(recording.rate_hz * _TICK_S))
        rate_hz, time_s, values = recording.rate_hz / step, recording.time_s, recording.columns(axes)
        for span in truth.spans(recording, labels):
            own = values[slice(*np.searchsorted(time_s, span[:2]))]
            own = own[: len(own) // step * step].reshape(-1, step, 3).mean(axis=1, dtype=np.float64)
            period, clarity = repeating_period(own, 4, min(len(own) / 2.7, 15 * rate_hz), 0.25)
            if clarity > 0.4:
                found.setdefault(span.label, []).append(period / rate_hz)
    return float(np.median([np.median(own) for own in found.values()])) if found else 0
