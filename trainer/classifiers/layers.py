"""Rounds a chain of float layers to the integer layers that the runtime runs."""

import functools
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy.spatial.distance import cdist
from scipy.special import expit

from ...edge.description import ClassifierDescription, LayerDescription
from ..validation.truth import Indices
from .family import Fitted, Rows
from .novelty import novelty_ranges
from .scaling import PER_DEVIATION, ZERO, Scaling, as_inputs

Floats = NDArray[np.floating[Any]]

_ONE = 4096  # the largest activation
_SUM_Q9 = 512
_RELU_HEADROOM = 2.0  # new people can drive a unit harder than anyone in training


@dataclass(frozen=True)
class Layer:
    """`weights` is [units, inputs]. An `rbf` layer has its vectors there, and gamma as its one offset."""

    activation: str
    weights: Floats
    offsets: Floats

    def __call__(self, inputs: Floats) -> Floats:
        """A softmax layer stops at its sums."""
        if self.activation == "rbf":
            return np.asarray(np.exp(-self.offsets[0] * cdist(inputs, self.weights, "sqeuclidean")))
        sums = inputs @ self.weights.T + self.offsets
        curves = {"relu": lambda x: x.clip(min=0), "sigmoid": expit, "tanh": np.tanh, "softmax": lambda x: x}
        return np.asarray(curves[self.activation](sums))


def output_layer(weights: Floats, offsets: Floats) -> Layer:
    """scikit-learn gives two classes a single score, which is the second's lead over the first."""
    if len(weights) == 1:
        weights, offsets = np.vstack([-weights, weights]) / 2, np.hstack([-offsets, offsets]) / 2
    return Layer("softmax", weights, offsets)


def outline(kind: str, layers: list[tuple[str, int]], labels: int) -> ClassifierDescription:
    return {
        "kind": kind,
        "layers": [{"activation": name, "units": units} for name, units in (*layers, ("softmax", labels))],
    }


def quantise(kind: str, layers: list[Layer], scaling: Scaling, rows: Rows, reject_strange: bool) -> Fitted:
    scores = scaling.scores(rows.features)
    arrays: dict[str, NDArray[Any]] = {"scaling": scaling.words()}
    folds = np.zeros_like(rows.labels) if rows.folds is None else rows.folds
    arrays |= novelty_ranges(as_inputs(scores).astype(np.int32), rows.labels, folds, reject_strange)
    floats = {}
    described = []
    # A layer's real input is `gain` times its integer input, plus `level`.
    gain, level, largest = 1 / PER_DEVIATION, -ZERO / PER_DEVIATION, 255
    values: Floats = scores
    for index, layer in enumerate(layers):
        entry: LayerDescription = {"activation": layer.activation, "units": len(layer.weights)}
        floats[f"weights{index}"] = layer.weights.astype(np.float32)
        floats[f"offsets{index}"] = layer.offsets.astype(np.float32)
        out_gain = 1 / _ONE
        if layer.activation == "rbf":
            arrays[f"weights{index}"] = as_inputs(layer.weights)
            gamma = float(layer.offsets[0]) * _ONE / PER_DEVIATION**2
            entry["shift"] = int(np.clip(np.log2(65535 / gamma), 3, 14))
            entry["gamma"] = int(np.clip(round(gamma * 2 ** entry["shift"]), 1, 65535))
        else:
            per_unit = float(_SUM_Q9)
            if index < len(layers) - 1:
                values = layer(values)
            if layer.activation == "relu":
                out_gain = _RELU_HEADROOM * max(float(values.max()), 1e-3) / _ONE
                per_unit = 1 / out_gain
            weights = layer.weights.astype(np.float64) * gain * per_unit
            offsets = (layer.offsets + layer.weights.sum(axis=1, dtype=np.float64) * level) * per_unit
            entry["shift"], arrays[f"weights{index}"], arrays[f"offsets{index}"] = _dense(
                weights, offsets, largest
            )
        described.append(entry)
        gain, level = (2 * out_gain, -1.0) if layer.activation == "tanh" else (out_gain, 0.0)
        largest = _ONE
    float_labels = functools.partial(_float_labels, layers, scaling)
    return Fitted(
        list(range(len(rows.names))), {"kind": kind, "layers": described}, arrays, floats, float_labels
    )


def _dense(
    weights: Floats, offsets: Floats, largest_input: int
) -> tuple[int, NDArray[np.uint16], NDArray[np.int32]]:
    """The finest shift at which no input at all can overflow a 32-bit sum."""
    for shift in range(28, -1, -1):
        rounded = np.rint(weights * 2**shift)
        start = np.rint((offsets + 0.5) * 2**shift)  # the half makes the kernel's shift round
        worst = np.abs(start) + np.abs(rounded).sum(axis=1) * largest_input
        if np.abs(rounded).max() < 2**15 and np.abs(start).max() < 2**29 and worst.max() < 2**31:
            return shift, (rounded + 2**15).astype(np.uint16), (start + 2**29).astype(np.int32)
    raise OverflowError("a layer's weights are too large for 16 bits")


def _float_labels(layers: list[Layer], scaling: Scaling, features: NDArray[np.int32]) -> Indices:
    values: Floats = scaling.scores(features)
    for layer in layers:
        values = layer(values)
    return np.asarray(values.argmax(axis=1))
