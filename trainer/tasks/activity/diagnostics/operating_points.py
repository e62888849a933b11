"""Measures two errors at each threshold of confidence: missing an activity, and naming other motion."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ...pipeline.fitting import Trained
from ...pipeline.folds import Fold
from .. import fit
from ..background import index_in
from ..decisions import decide
from ..examples import Examples, learnable
from .studies import Diagnostics

_LEAST_CONFIDENCES = (0, 0.4, 0.5, 0.6, 0.7, 0.8, 0.9, 0.95)


def operating_points(diagnostics: Diagnostics) -> dict[str, Any] | None:
    """On held-out people, if decisions under each confidence also counted as unknown.

    The other motion is `--background`. Without any, each fold learns again without one label, whose windows
    then stand for it. None if there are too few labels for that.
    """
    examples, smoothing = diagnostics.examples, diagnostics.kept.spec["smoothing"]
    is_other = examples.label == index_in(diagnostics.spec["labels"])
    right, named = [], []
    for number, fold in enumerate(diagnostics.folds):
        own = diagnostics.held_out(fold)
        said, confidence = decide(fold.trained, own, smoothing)
        label_of = fold.trained.labels_in(diagnostics.spec)
        right.append(confidence * (label_of[said] == own.label))
        trained, other = fold.trained, examples[is_other & ~fold.learnt]
        if not is_other.any():
            trained, other = _without_a_label(diagnostics, fold, number)
        if len(other):
            named.append(decide(trained, other, smoothing)[1])
    if not named:
        return None
    points = [
        {"confidence": least, "right": _share(right, least), "named": _share(named, least)}
        for least in _LEAST_CONFIDENCES
    ]
    return {"has_background": bool(is_other.any()), "points": points}


def _share(confidences: list[NDArray[np.float64]], least: float) -> float:
    return float((np.concatenate(confidences) > least).mean())


def _without_a_label(diagnostics: Diagnostics, fold: Fold, number: int) -> tuple[Trained, Examples]:
    examples, spec, options = diagnostics.examples, diagnostics.spec, diagnostics.options
    labels = learnable(examples[fold.learnt])
    if len(labels) < 3:
        return fold.trained, examples[np.zeros_like(fold.learnt)]
    hidden = labels[number * len(labels) // len(diagnostics.folds)]
    pure, held_out = examples.pure & (examples.label != hidden), diagnostics.held_out(fold)
    with threadpool_limits(1):
        learnt = fit.prepared(replace(examples, pure=pure)[fold.learnt], spec, options)
        return fit.fit_one(learnt, spec, fold.trained.candidate), held_out[held_out.label == hidden]
