"""A small dense network."""

import itertools
import math
import warnings
from collections.abc import Sequence

import numpy as np
from sklearn.exceptions import ConvergenceWarning
from sklearn.neural_network import MLPClassifier

from ...edge.description import ClassifierDescription
from ..options import ClassifierOptions
from ..validation.truth import Indices
from . import keras_network, layers
from .family import Fitted, Rows
from .layers import Floats, Layer
from .scaling import Scaling

_EPOCHS = 10
_BATCH = 256
# (learning rate, batches): a fixed number of steps, so that small sets converge and large ones stay quick.
_SCHEDULE = ((6e-3, 1500), (1.5e-3, 600), (3e-4, 300))
# For a network that goes on from earlier weights. Larger steps would lose what those had learnt.
_FINE_SCHEDULE = ((1.5e-3, 600), (3e-4, 300))


def fit_layers(
    scores: Floats,
    labels: Indices,
    hidden: Sequence[int],
    activation: str,
    seed: int,
    weight_decay: float,
    length: float = 1,
    start: Sequence[Layer] = (),
) -> list[Layer]:
    """From random weights, or from those of `start`."""
    batch = min(_BATCH, len(labels))
    network = MLPClassifier(
        tuple(hidden),
        activation="logistic" if activation == "sigmoid" else activation,
        # Weight decay starves a sigmoid network, whose gradients are four times smaller.
        alpha=weight_decay * batch / _BATCH / (16 if activation == "sigmoid" else 1),
        batch_size=batch,
        n_iter_no_change=10**6,
        random_state=seed,
        warm_start=True,
    )
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        # scikit-learn would swallow Ctrl-C and return a half-trained network.
        warnings.filterwarnings("error", "Training interrupted")
        if start:
            _start_from(network, start, scores, labels)
        for rate, batches in _FINE_SCHEDULE if start else _SCHEDULE:
            network.set_params(
                learning_rate_init=rate, max_iter=math.ceil(length * batches * batch / len(labels))
            )
            try:
                network.fit(scores, labels)
            except UserWarning:
                raise KeyboardInterrupt from None
    *inner, last = zip(network.coefs_, network.intercepts_, strict=True)
    return [
        *(Layer(activation, weights.T, offsets) for weights, offsets in inner),
        layers.output_layer(last[0].T, last[1]),
    ]


def _start_from(network: MLPClassifier, start: Sequence[Layer], scores: Floats, labels: Indices) -> None:
    """scikit-learn makes a network's arrays in its first epoch, and gives two classes a single score."""
    network.set_params(max_iter=1).fit(scores, labels)
    for weights, offsets, layer in zip(network.coefs_, network.intercepts_, start, strict=True):
        is_lead = len(offsets) < len(layer.offsets)
        weights.T[:] = np.diff(layer.weights, axis=0) if is_lead else layer.weights
        offsets[:] = np.diff(layer.offsets) if is_lead else layer.offsets


class Network:
    name = "nn"
    standard_ms = 0.4
    budget_share = 0.45
    memory_share = 0.3
    features_per_unit = 2.4

    def __init__(self, options: ClassifierOptions) -> None:
        self._options = options
        self._activations = (options.activation or "relu").split(",")

    def sizes(self, features: int, labels: int) -> list[int]:
        return (
            [self._options.hidden[0]]
            if self._options.hidden
            else [64, 48, 40, 32, 28, 24, 20, 16, 12, 8, 6, 4]
        )

    def outline(self, size: int, labels: int) -> ClassifierDescription:
        return layers.outline(self.name, self._hidden(size), labels)

    def fit(self, rows: Rows, size: int) -> Fitted:
        options = self._options
        scaling = Scaling.fit(rows.features, rows.names, options.compress)
        chain = self._chain(scaling.scores(rows.features), rows.labels, size, options.seed)
        chain[-1].offsets[-1] += math.log(options.last_label_odds)
        return layers.quantise(self.name, chain, scaling, rows, options.reject_strange)

    def _chain(self, scores: Floats, labels: Indices, size: int, seed: int) -> list[Layer]:
        options, hidden = self._options, self._hidden(size)
        if options.optimiser:
            return keras_network.fit_layers(
                scores, labels, hidden, options.optimiser, options.epochs or _EPOCHS, seed
            )
        return fit_layers(
            scores,
            labels,
            [units for _, units in hidden],
            hidden[0][0],
            seed,
            options.weight_decay * options.decay_share,
            options.training_length,
        )

    def _hidden(self, size: int) -> list[tuple[str, int]]:
        return list(zip(itertools.cycle(self._activations), self._options.hidden or [size]))
