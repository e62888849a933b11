"""Measures two errors at each threshold of confidence: missing an activity, and naming other motion."""

from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ...classifiers import FAMILIES
from . import fit
from .background import index_in
from .examples import Examples, learnable
from .fit import Trained
from .studies import Diagnostics, Fold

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
        own = examples[fold.held_out]
        said, confidence = fold.trained.decide_with_confidence(own, smoothing)
        label_of = fold.trained.labels_in(diagnostics.spec)
        right.append(confidence * (label_of[said] == own.label))
        trained, other = fold.trained, examples[is_other & ~fold.learnt]
        if not is_other.any():
            trained, other = _without_a_label(diagnostics, fold, number)
        if len(other):
            named.append(trained.decide_with_confidence(other, smoothing)[1])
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
    is_hidden = examples.label == labels[number * len(labels) // len(diagnostics.folds)]
    family = FAMILIES[fold.trained.spec["classifier"]["kind"]](options)
    plan = fit.sizing(spec, options).plan(family, fold.trained.ranking)
    assert plan is not None
    with threadpool_limits(1):
        learnt = fit.prepared(replace(examples, pure=examples.pure & ~is_hidden)[fold.learnt], spec, options)
        return fit.fit_one(learnt, spec, family, *plan), examples[fold.held_out & is_hidden]
