"""Runs a trained model's classifier, the runtime's own, on the stored features of examples."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....edge.classifiers import Classifier
from ....edge.description import Description
from ....edge.features import BIAS
from ....edge.tasks.activity.task import keep_q8
from ....edge.viper import words
from ...host.jit import compile_kernel
from ...validation.truth import Indices
from ..pipeline.fitting import Trained
from . import background
from .examples import Examples, example_hop


def decide(trained: Trained, examples: Examples, smoothing: int) -> tuple[Indices, NDArray[np.float64]]:
    """Each decision's index into the model's labels, and its confidence.

    Unknown is the background's index, or -1 if there is no background. Its confidence is 0.
    """
    unknown = background.index_in(trained.spec["labels"])
    decisions: list[tuple[int, int]] = []
    values = words(len(trained.used_columns))
    classifier = Classifier(trained.model(), values, list(range(len(values))), compile_kernel)
    cells, hop = np.frombuffer(values, np.int32), example_hop(trained.spec)
    features = examples.features[:, 0][:, trained.used_columns] + BIAS
    for row, since in zip(features, np.diff(examples.end, prepend=examples.end[0]).tolist(), strict=True):
        cells[:] = row
        index = classifier.decide(keep_q8(smoothing, since if since <= hop else 0))
        decisions.append((unknown, 0) if index in (-1, unknown) else (index, classifier.scores[index]))
    indices, confidence_q12 = np.array(decisions).T
    return indices, confidence_q12 / 4096


def is_right(trained: Trained, examples: Examples, spec: Description, smoothing: int) -> NDArray[np.bool_]:
    """For each example. `spec` has the examples' labels."""
    return np.asarray(trained.labels_in(spec)[decide(trained, examples, smoothing)[0]] == examples.label)


def rounding_loss(trained: Trained, examples: Examples, spec: Description) -> int:
    """How many more windows the float classifier gets right than the integer one, neither smoothed."""
    arrays = dict(trained.fitted.arrays)
    if "limits" in arrays:
        arrays["limits"] = np.full_like(arrays["limits"], np.iinfo(np.int32).max)
    rounded = is_right(replace(trained, fitted=replace(trained.fitted, arrays=arrays)), examples, spec, 0)
    exact = trained.fitted.float_labels(examples.features[:, 0][:, list(trained.candidate.columns)])
    return int((trained.labels_in(spec)[exact] == examples.label).sum() - rounded.sum())
