"""Settles an exercise model's sensor, bin and candidate features before any learning."""

import itertools
from collections.abc import Sequence

from ....edge.description import Description
from ....edge.errors import InputError, require
from ....edge.tasks.exercise.windows import MARGIN
from ...recordings import Recording
from ...validation import truth
from ..background import for_classifier
from ..front_end import BACKGROUND as BACKGROUND
from ..front_end import front_end, liveliest_unit, name_of
from ..wearing import MIRRORED_AXES
from .options import ExerciseOptions
from .truth import is_rest

_TICK_S = 0.08
# In counts of acceleration: 6° and 1°. Chosen by the counts alone, on `gym` and on seven of the demo's people.
_CLOCK_STEP, _CLOCK_NOISE = 200, 60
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
        "clock": [_CLOCK_STEP, _CLOCK_NOISE],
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
    names = ["period()", "mismatch()", "half()", *(f"lagged({lag})" for lag in (2, 4, 8, 12, 18, 26))]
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
