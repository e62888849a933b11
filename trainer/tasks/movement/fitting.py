"""Fits one integer model to the labelled cuts."""

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ...budget.catalogue import inputs_for
from ...budget.costs import Bill
from ...budget.sizing import Sizing
from ...classifiers import family_for_events
from ...selection import budget
from ...validation.truth import Indices
from ..pipeline.fitting import Trained, fit_candidate, rows_for
from ..pipeline.folds import Division
from .cutting import Cut
from .options import MovementOptions

# This leaves a Pico room for the wristband's firmware too.
_MEMORY_BYTES = 68_000
# There are few movements to learn from. With some features taken from other rows, no single one is relied on.
_SWAPPED_SHARE = 0.22
_SWAPPED_ROWS = 150_000
# Each movement is learnt from one cut, but any stray cut can be a false event.
_BACKGROUND_WEIGHT = 1.5
# The heap that each of these keys takes, for its code.
_KEY_BYTES = {"chain": 2_000, "mirrored": 1_800}


def extra_bytes(spec: Description) -> int:
    return sum(size for key, size in _KEY_BYTES.items() if key in spec)


def sizing(spec: Description, options: MovementOptions) -> Sizing:
    assert options.budget_ms is not None
    return Sizing(
        Bill(spec, options.compress),
        len(spec["labels"]),
        options.budget_ms,
        _MEMORY_BYTES - extra_bytes(spec),
        bool(options.preset),
    )


def fit(cuts: Cut, spec: Description, options: MovementOptions, division: Division) -> Trained:
    cuts, family, sizer = cuts[division.learnt], family_for_events(options), sizing(spec, options)
    # The tail of a movement looks like the tail of any other, and would teach guessing.
    is_background = cuts.label == len(spec["labels"]) - 1
    is_telling = is_background | ~cuts.is_piece
    is_telling |= ~np.isin(cuts.label, cuts.label[is_telling])
    ranking = list(range(len(spec["features"])))
    if not options.preset:
        rows = rows_for(spec, ranking, cuts.features[is_telling], cuts.label[is_telling])
        ranking = budget.rank(rows, sizer.bill, options.seed, options.weight_decay)
    candidate = sizer.plan(family, ranking)
    features, label = cuts.features[:, list(candidate.columns)], cuts.label
    if family.name == "nn" and options.augment:
        weights = np.where(is_background, _BACKGROUND_WEIGHT, is_telling)
        features, label = _swapped(features, label, weights, options.seed)
    if family.name == "rules" and not options.one_rule_each:
        features, label = features[is_telling], label[is_telling]
    present, rows = np.unique(label), rows_for(spec, candidate.columns, features, label)
    trained = fit_candidate(candidate, rows, present, spec | {"background": -1})
    needed = [*trained.spec["features"], f"after({spec['segmenter']['unit']}acc_x)"]
    own: Description = {"inputs": inputs_for(needed, spec)}
    if "chain" in spec:
        own["chain"] = [spec["chain"][label] for label in present]
    return trained.amended(own)


def _swapped(
    features: NDArray[np.int32], label: Indices, weights: NDArray[np.float64], seed: int
) -> tuple[NDArray[np.int32], Indices]:
    """Rows drawn by these weights, each with some of its features taken from other rows."""
    random, (count, width) = np.random.default_rng(seed), features.shape
    rows = random.choice(count, max(count, _SWAPPED_ROWS), p=weights / weights.sum())
    others = features[random.integers(count, size=(len(rows), width)), np.arange(width)]
    return np.where(random.random(others.shape) < _SWAPPED_SHARE, others, features[rows]), label[rows]
