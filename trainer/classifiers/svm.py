"""Support vector machines, each label against the rest. With an RBF kernel all labels share the vectors."""

import warnings

import numpy as np
from sklearn.cluster import KMeans
from sklearn.exceptions import ConvergenceWarning
from sklearn.svm import SVC, LinearSVC

from ...edge.description import ClassifierDescription
from ..options import ClassifierOptions
from ..validation.splits import stratified_rows
from ..validation.truth import Indices
from . import layers
from .family import Fitted, Rows
from .layers import Floats, Layer
from .scaling import PER_DEVIATION, Scaling

_PENALTY = 10.0
_LINEAR_PENALTY = 0.1
_REDUCED_PENALTY = 1.0
_EXACT_ROWS = 15_000  # the exact solver's time grows with the square of the rows
_REDUCED_ROWS = 8_000
_MAX_BYTES = 96_000  # what leaves a Pico room to load it
_SHARPNESS = 3.0  # turns margins into the softmax's sums: -1 against +1 becomes 400 to 1


class Svm:
    name = "svm"
    standard_ms = 0.8  # it needs several vectors to do the work of one hidden unit
    budget_share = 0.5  # on `daily-wrist`, any more is better spent on features
    memory_share = 0.45
    features_per_unit = 0.0

    def __init__(self, options: ClassifierOptions) -> None:
        self._options = options
        self._linear = options.kernel == "linear"

    def sizes(self, features: int, labels: int) -> list[int]:
        if self._linear:
            return [0]
        most = max(_MAX_BYTES // (features + 2 * labels), labels)
        return sorted({round(size) for size in np.geomspace(labels, most, 60)}, reverse=True)

    def outline(self, size: int, labels: int) -> ClassifierDescription:
        return layers.outline(self.name, [] if self._linear else [("rbf", size)], labels)

    def fit(self, rows: Rows, size: int) -> Fitted:
        options = self._options
        scaling = Scaling.fit(rows.features, rows.names, options.compress)
        random = np.random.RandomState(options.seed)
        sample = stratified_rows(rows.labels, _EXACT_ROWS, random)
        # On the inputs' own grid, a support vector is stored without loss.
        scores = (
            np.rint(scaling.scores(rows.features[sample]) * PER_DEVIATION).astype(np.float64) / PER_DEVIATION
        )
        labels = rows.labels[sample]
        firmness = options.penalty or 1.0
        if self._linear:
            chain = [_margins(scores, labels, firmness * _LINEAR_PENALTY)]
        else:
            gamma = (options.gamma or 1) / max(float(scores.var(axis=0).sum()), 1.0)
            # An exact machine on n rows keeps far more than n / 25 of them, so that is not worth trying.
            chain = _exact(scores, labels, gamma, firmness) if 25 * size >= len(labels) else []
            if not chain or len(chain[0].weights) > size:
                sample = stratified_rows(labels, _REDUCED_ROWS, random)
                chain = _reduced(scores[sample], labels[sample], gamma, firmness, size, options.seed)
        return layers.quantise(self.name, chain, scaling, rows, options.reject_strange)


def _exact(scores: Floats, labels: Indices, gamma: float, firmness: float) -> list[Layer]:
    classes = range(labels.max() + 1) if labels.max() > 1 else [1]
    machines = [SVC(C=firmness * _PENALTY, gamma=gamma).fit(scores, labels == label) for label in classes]
    weights = np.zeros((len(machines), len(scores)))
    for row, machine in zip(weights, machines, strict=True):
        row[machine.support_] = machine.dual_coef_[0]
    kept = weights.any(axis=0)
    offsets = np.array([machine.intercept_[0] for machine in machines])
    return [
        Layer("rbf", scores[kept], np.array([gamma])),
        layers.output_layer(weights[:, kept] * _SHARPNESS, offsets * _SHARPNESS),
    ]


def _reduced(
    scores: Floats, labels: Indices, gamma: float, firmness: float, size: int, seed: int
) -> list[Layer]:
    """Vectors at each label's cluster centres, and the best machine within their span."""
    classes = int(labels.max()) + 1
    centres = []
    for label in range(classes):
        own = np.unique(scores[labels == label], axis=0)
        count = min((size + label) // classes, len(own))
        centres.append(KMeans(count, n_init=1, max_iter=30, random_state=seed).fit(own).cluster_centers_)
    vectors = np.rint(np.vstack(centres) * PER_DEVIATION) / PER_DEVIATION
    kernel = Layer("rbf", vectors, np.array([gamma / 2]))
    # Whitening makes the linear solver's penalty the kernel machine's. The ridge keeps weights small.
    spectrum, axes = np.linalg.eigh(kernel(vectors))
    whiten = axes / np.sqrt(spectrum.clip(min=0) + 0.01)
    output = _margins(kernel(scores) @ whiten, labels, firmness * _REDUCED_PENALTY)
    return [kernel, Layer("softmax", output.weights @ whiten.T, output.offsets)]


def _margins(inputs: Floats, labels: Indices, penalty: float) -> Layer:
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", ConvergenceWarning)
        machine = LinearSVC(C=penalty, dual=False, tol=1e-3, max_iter=100).fit(inputs, labels)
    return layers.output_layer(machine.coef_ * _SHARPNESS, machine.intercept_ * _SHARPNESS)
