"""Lists the features that the trainer may choose from, and the channels that each needs."""

import itertools
import re
from collections.abc import Sequence

from ...edge.description import Description
from ...edge.features import KINDS, parse
from ...edge.tasks.exercise import features as exercise_features
from ...edge.tasks.movement import spans

PAPER_KINDS = ("mean", "std", "skewness", "min", "max", "mad", "kurtosis", "iqr", "range")
PAIR_KINDS = ("corr", "lead")
# A mirror turns each of these into another kind.
_ONE_SIDED = ("min", "max", "neg_count", "pos_count", "iqr*")
_WIDTH_KINDS = ("std", "step", "range", "iqr", "mad", "mean_ad", "swing")
_LEVEL_KINDS = ("mean", "min", "max", "median", "iqr*")
# Under these a logarithm would magnify sensor noise: 8 counts (0.02 m/s², 0.5 °/s), and a kurtosis of 0.5.
_WIDTH_FLOOR_Q8 = 8 << 8
_KURTOSIS_FLOOR_Q12 = 2048
# Ranking weighs features on the people that it has, and misses sets that work only whole. `shape` describes
# how the axes move together, which changes little with the angle of the sensor. `strength` describes how much
# motion there is at each pace.
_BASICS = (r"mean\(\w*acc_[xyz]", r"std\(\w*(acc|gyr)_[xyz]")
_STANDARD = {
    "shape": (
        *_BASICS,
        "corr",
        r"lead\(\w*acc_.,\w*gyr",
        r"step\(\w*acc_[xyz]",
        r"lead\(\w*(acc|gyr)_.,\w*\1",
        r"mean\(\w*gyr_[xyz]",
        r"(min|max)\(\w*acc_[xyz]",
    ),
    "strength": (
        *_BASICS,
        r"swing/\d+\(\w*acc_x,|swing/(4|16)\(\w*gyr_x,",
        r"step\(\w*(acc|gyr)_[xyz]",
        r"(mean|std|step)\(\w*acc_norm",
    ),
}


def candidates(inputs: Sequence[str], is_mirrored: bool = False) -> list[str]:
    """Every kind on each axis and magnitude, the pairs of axes in each sensor unit, and vertical motion."""
    names = []
    single = [kind for kind in KINDS if kind not in PAIR_KINDS and "/" not in kind]
    swings = [kind for kind in KINDS if "/" in kind]
    for unit, group in itertools.groupby(inputs, key=lambda name: name[: -len("acc_x")]):
        axes = list(group)
        norms = [axis[:-1] + "norm" for axis in axes[::3]]
        names += [
            f"{kind}({axis})" for axis in axes for kind in single if not (is_mirrored and kind in _ONE_SIDED)
        ]
        names += [f"{kind}({norm})" for norm in norms for kind in single if "count" not in kind]
        names += [f"{kind}({a},{b})" for kind in PAIR_KINDS for a, b in itertools.combinations(axes, 2)]
        names += [
            f"{kind}({','.join(axes[at : at + 3])})" for at in range(0, len(axes), 3) for kind in swings
        ]
        names += [f"swing/8({axis})" for axis in axes]
        names += [f"{kind}({unit}acc_up)" for kind in ("std", "step", "swing/8")]
        names += [f"std({unit}grav_{axis})" for axis in "xyz"]
        names += [f"{kind}({unit}lin_norm)" for kind in ("mean", "std")]
    return names


def standard_lists(names: Sequence[str]) -> dict[str, list[int]]:
    """Each standard list's features, as indices into `names`, the most needed first."""
    return {
        title: [at for kind in kinds for at, name in enumerate(names) if re.match(kind, name)]
        for title, kinds in _STANDARD.items()
    }


def paper_candidates(inputs: Sequence[str]) -> list[str]:
    """Table 6 of Tarantova et al. (2019), and iqr*."""
    return [f"{kind}({axis})" for kind in (*PAPER_KINDS, "iqr*") for axis in inputs]


def sources(channel: str, oriented: bool = False) -> list[str]:
    """The recorded channels that a channel is computed from. `oriented` says that gravity is Madgwick's."""
    sensor, axis = channel.rsplit("_", 1)
    unit = sensor.removesuffix("grav").removesuffix("lin")
    if oriented and (unit != sensor or axis == "up"):
        return [f"{unit.removesuffix('acc')}{name}_{each}" for name in ("acc", "gyr") for each in "xyz"]
    return [
        f"{sensor if unit == sensor else unit + 'acc'}_{name}" for name in (axis if len(axis) == 1 else "xyz")
    ]


def kind_and_channels(name: str) -> tuple[str, list[str]]:
    """Of any task's feature. A kind that two tasks have means the same in both."""
    kind = name.partition("(")[0]
    if kind not in KINDS and kind in exercise_features.KINDS:
        return kind, exercise_features.parse(name)[1]
    if kind not in spans.KINDS:
        return parse(name)
    kind, channel, *_ = spans.parse(name)
    return kind, [channel] if channel else []


def recorded_for(features: Sequence[str], spec: Description) -> set[str]:
    oriented = "madgwick" in spec["gravity"]
    return {
        source
        for name in features
        for each in kind_and_channels(name)[1]
        for source in sources(each, oriented)
    }


def inputs_for(features: Sequence[str], spec: Description) -> list[str]:
    """Whole sensors only. A unit's accelerometer is always among them, since its chip always reads it."""
    sensors = {source[:-2] for source in recorded_for(features, spec)}
    sensors |= {sensor[:-3] + "acc" for sensor in sensors}
    return [name for name in spec["inputs"] if name[:-2] in sensors]


def log_floor(name: str) -> int:
    """What to add before taking the feature's logarithm, or 0 for one that is best left linear."""
    kind, channels = kind_and_channels(name)
    if kind in ("duration", "wavelet", "slowness"):
        return 256
    if kind == "period":
        return 4096
    channel = channels[0] if channels else ""
    if channel.endswith("_step") and kind not in ("late", "slant", "product", "lead", "coskew"):
        return 5 * _WIDTH_FLOOR_Q8
    if kind == "kurtosis":
        return _KURTOSIS_FLOOR_Q12
    rests_at_zero = channel.endswith(("gyr_norm", "lin_norm"))
    return (
        _WIDTH_FLOOR_Q8
        if kind.partition("/")[0] in _WIDTH_KINDS or (rests_at_zero and kind in _LEVEL_KINDS)
        else 0
    )
