"""Converts a model's integer classifier to the real numbers that graphs, tables and headers all use."""

from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from ...edge.features import BIAS, KINDS, parse
from ...edge.model import Model
from ...edge.tasks.exercise import features as exercise_features
from ...edge.tasks.movement import spans

Floats = NDArray[np.float64]

ONE = 4096  # the highest score
LOG_ONE = 65536
_SUM_ONE = 512


class Measure(NamedTuple):
    """A feature, and how many of the runtime's steps make one of its physical unit."""

    name: str
    unit: str
    per_unit: float


class Layer(NamedTuple):
    """`weights` is [units, inputs]. An `rbf` layer has its vectors there, and gamma as its one offset.

    `relu` is capped at 1, and the sums of a softmax at ±64.
    """

    activation: str
    weights: Floats
    offsets: Floats


@dataclass(frozen=True)
class Chain:
    """A network or an SVM.

    An input is (step count, or LOG_ONE log2(step count + floor)) less `low`, over `step`.
    """

    floor: Floats
    low: Floats
    step: Floats
    layers: list[Layer]
    ranges: Floats  # [labels, inputs, 2]
    limits: Floats


@dataclass(frozen=True)
class Rules:
    """A row for each condition, in the runtime's steps, and each label's score when all its own hold."""

    label: NDArray[np.intp]
    feature: NDArray[np.intp]
    low: Floats
    high: Floats
    trust: Floats


@dataclass(frozen=True)
class Points:
    """A row for each condition, in the runtime's steps, and each rule's label and points."""

    rule: NDArray[np.intp]
    feature: NDArray[np.intp]
    low: Floats
    high: Floats
    label: NDArray[np.intp]
    points: Floats
    least: int


def counts_per_unit(model: Model, channel: str) -> float:
    return float(_unit_of(model, channel)["counts_per_unit"])


def _unit_of(model: Model, channel: str) -> Any:
    return model.spec["units"]["gyr" if channel.rpartition("_")[0].endswith("gyr") else "acc"]


def channel_units(model: Model) -> list[str]:
    return [_unit_of(model, channel)["unit"] for channel in model.inputs]


def measures(model: Model) -> list[Measure]:
    if "segmenter" in model.spec:
        return [_span_measure(model, name) for name in model.spec["features"]]
    if "periods" in model.spec:
        return [_exercise_measure(model, name) for name in model.spec["features"]]
    found = []
    for name in model.spec["features"]:
        kind, (channel, *_) = parse(name)
        scale = KINDS[kind][1]
        if scale == 256:
            found.append(
                Measure(name, _unit_of(model, channel)["unit"], scale * counts_per_unit(model, channel))
            )
        else:
            found.append(Measure(name, "samples" if scale == 1 else "", scale))
    return found


def _exercise_measure(model: Model, name: str) -> Measure:
    kind, channels, _ = exercise_features.parse(name)
    scale = exercise_features.SCALES[kind]
    if scale == 256:
        return Measure(
            name, _unit_of(model, channels[0])["unit"], scale * counts_per_unit(model, channels[0])
        )
    if name == "period()" and "clock" in model.spec:
        return Measure(name, "bins", scale)
    if name == "period()":
        return Measure(name, "s", scale * model.rate_hz / model.spec["bin"])
    return Measure(name, "", scale)


def _span_measure(model: Model, name: str) -> Measure:
    kind, channel, *_ = spans.parse(name)
    bins_a_second = model.rate_hz / model.spec["bin"]
    if kind == "duration":
        return Measure(name, "s", 256 * bins_a_second)
    per_unit = counts_per_unit(model, channel)
    if kind == "lift":
        return Measure(name, "m", 16 * per_unit * bins_a_second**2)
    if kind in ("rise", "fall"):
        return Measure(name, "m/s", 16 * per_unit * bins_a_second)
    return Measure(name, _unit_of(model, channel)["unit"], (16 if kind == "wavelet" else 256) * per_unit)


def classifier(model: Model) -> Chain | Rules | Points:
    def array(name: str, *shape: int) -> Floats:
        return np.array(model.arrays[name], np.float64).reshape(shape)

    if "rules" in model.spec["classifier"]:
        (label, points, tests), (feature, low, high) = (
            array(name, -1, 3).T for name in ("rules", "conditions")
        )
        return Points(
            np.repeat(np.arange(len(label)), tests.astype(np.intp)),
            feature.astype(np.intp),
            low - BIAS,
            high - BIAS,
            label.astype(np.intp),
            points,
            model.spec["classifier"]["least"],
        )
    if model.spec["classifier"]["kind"] == "rules":
        label, feature, low, high = array("conditions", -1, 4).T
        return Rules(
            label.astype(np.intp), feature.astype(np.intp), low - BIAS, high - BIAS, array("trust", -1) / ONE
        )
    layers = []
    # The integer that a layer takes is `gain` times the real value, plus `level`.
    gain, level = 1.0, 0.0
    for index, layer in enumerate(model.spec["classifier"]["layers"]):
        activation, weights = layer["activation"], array(f"weights{index}", layer["units"], -1)
        per_unit = 2.0 ** layer["shift"] * (ONE if activation in ("relu", "rbf") else _SUM_ONE)
        if activation == "rbf":
            layers.append(Layer(activation, weights, np.array([layer["gamma"] / per_unit])))
        else:
            weights -= 2**15
            # The kernel's shift rounds down, by half a step on average.
            offsets = array(f"offsets{index}", -1) - 2**29 - (2 ** layer["shift"] - 1) / 2
            layers.append(
                Layer(
                    activation, weights * gain / per_unit, (offsets + weights.sum(axis=1) * level) / per_unit
                )
            )
        gain, level = (ONE / 2, ONE / 2) if activation == "tanh" else (ONE, 0.0)
    floor, low, step = array("scaling", -1, 3).T
    return Chain(
        floor, low - BIAS, step / 16, layers, array("ranges", len(model.labels), -1, 2), array("limits", -1)
    )


def keep_after(model: Model, hops: tuple[int, int]) -> Floats:
    """After each label, the weight that its decision's scores keep in the next."""
    smoothing = model.spec.get("smoothing", 0)
    hop = np.array([hops[label in model.spec.get("static", ())] for label in model.labels])
    return np.asarray((smoothing << 8) // (smoothing + hop) / 256)


def physical_scaling(chain: Chain, features: list[Measure]) -> tuple[Floats, Floats, Floats]:
    """Floor, low and step for features in their own units, with a plain log2."""
    per_unit = np.array([each.per_unit for each in features])
    logs = chain.floor > 0
    # Half a step keeps a value that lies exactly on an edge from being rounded over it.
    low = np.where(logs, chain.low / LOG_ONE - np.log2(per_unit), (chain.low - 1 / 32) / per_unit)
    return chain.floor / per_unit, low, chain.step / np.where(logs, LOG_ONE, per_unit)
