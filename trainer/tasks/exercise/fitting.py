"""Fits one integer model to labelled windows."""

from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ...budget.costs import Bill
from ...budget.sizing import Sizing
from ...classifiers import family_for_events
from ...selection import budget
from ..pipeline.fitting import Trained, fit_candidate, rows_for
from ..pipeline.folds import Division
from .cost import GATE_BYTES, PRICING
from .examples.table import Table
from .options import ExerciseOptions

_MEMORY_BYTES = 94_800  # under 96 KB, with room for what a prediction is off by
# With time to spare, memory limits the features, and ranking them by their time alone would waste it.
_MEMORY_SHARE, _MOST_MEMORY_US = 0.1, 1000
_FEATURES_A_UNIT = 0.8  # with fewer, the memory is better spent on features than on hidden units
_RANKED_ROWS = 60_000
_ROWS_A_LENGTH = 50_000


def sizing(spec: Description, options: ExerciseOptions) -> Sizing:
    assert options.budget_ms is not None
    bill = Bill(spec, options.compress, PRICING)
    memory_bytes = _MEMORY_BYTES - GATE_BYTES * ("gate" in spec)
    return Sizing(bill, len(spec["labels"]), options.budget_ms, memory_bytes, False)


def fit(table: Table, groups: NDArray[np.intp], options: ExerciseOptions, division: Division) -> Trained:
    """`groups` divides the windows, by person if it can, so that the novelty limits suit someone new."""
    spec, learnt = table.description(division.held_out), np.flatnonzero(division.learnt)
    features, label = table.examples.features, table.examples.label
    options = replace(options, training_length=max(3, len(learnt) // _ROWS_A_LENGTH))
    family, sizer = family_for_events(options), sizing(spec, options)
    family.features_per_unit = max(family.features_per_unit, _FEATURES_A_UNIT * (family.name == "nn"))
    some = np.random.default_rng(options.seed).permutation(learnt)[:_RANKED_ROWS]
    rows = rows_for(spec, range(len(spec["features"])), features[some], label[some])
    memory_us = min(sizer.spare_us(family) * _MEMORY_SHARE, _MOST_MEMORY_US)
    candidate = sizer.plan(
        family, budget.rank(rows, sizer.bill, options.seed, options.weight_decay, memory_us)
    )
    columns, present = candidate.columns, np.unique(label[learnt])
    rows = rows_for(spec, columns, features[np.ix_(learnt, np.array(columns))], label[learnt], groups[learnt])
    periods, margins = ([own[label] for label in present] for own in (spec["periods"], spec["margins"]))
    return fit_candidate(candidate, rows, present, spec).amended({"periods": periods, "margins": margins})
