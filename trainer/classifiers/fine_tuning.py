"""Trains a finished network further, on rows that may have labels that it lacks."""

from collections.abc import Sequence

import numpy as np

from ...edge.errors import DAMAGED, InputError
from ...edge.features import BIAS
from ..modelfile.file import ModelFile
from ..options import ClassifierOptions
from . import layers
from .family import Fitted, Rows
from .layers import Layer
from .network import fit_layers
from .scaling import Scaling


def fine_tuned(file: ModelFile, places: Sequence[int], rows: Rows, options: ClassifierOptions) -> Fitted:
    """`places` has the number in `rows` of each of the model's labels. The inputs keep their scaling."""
    floor, low, step = np.array(file.model.arrays["scaling"], np.int64).reshape(-1, 3).T
    scaling = Scaling(floor, low - BIAS, step)
    *hidden, old = _float_layers(file)
    # A new label starts as the mean of the others, so it wins nowhere yet.
    count = rows.labels.max() + 1
    weights, offsets = np.tile(old.weights.mean(axis=0), (count, 1)), np.full(count, old.offsets.mean())
    weights[list(places)], offsets[list(places)] = old.weights, old.offsets
    chain = fit_layers(
        scaling.scores(rows.features),
        rows.labels,
        [len(layer.weights) for layer in hidden],
        hidden[0].activation,
        options.seed,
        options.weight_decay * options.decay_share,
        start=[*hidden, Layer(old.activation, weights, offsets)],
    )
    return layers.quantise("nn", chain, scaling, rows, options.reject_strange)


def _float_layers(file: ModelFile) -> list[Layer]:
    chain, width = [], len(file.model.spec["features"])
    try:
        for at, layer in enumerate(file.model.spec["classifier"]["layers"]):
            weights = np.array(file.host_arrays[f"weights{at}"]).reshape(layer["units"], width)
            width = layer["units"]
            offsets = np.array(file.host_arrays[f"offsets{at}"]).reshape(width)
            chain.append(Layer(layer["activation"], *map(np.asarray_chkfinite, (weights, offsets))))
    except (KeyError, ValueError) as error:
        raise InputError(DAMAGED % error) from error
    return chain
