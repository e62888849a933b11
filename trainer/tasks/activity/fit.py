"""Fits one integer model. Every choice made here sees only the examples that it is given."""

import functools
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ...budget.catalogue import inputs_for, standard_lists
from ...budget.costs import Bill
from ...budget.sizing import Candidate, Sizing, check_budget, memory_limit
from ...classifiers import FAMILIES
from ...classifiers.family import Family, Rows
from ...options import GENEROUS_BUDGET_MS
from ...selection import budget, forest, paper
from ...validation import splits
from ...validation.truth import matching
from ..front_end import BACKGROUND
from ..pipeline.fitting import Trained, fit_candidate
from . import background
from .decisions import is_right
from .examples import Examples, balanced, learnable, reach_samples, rows_of
from .options import ActivityOptions

# The default model is short of both time and memory, so its features are charged for both.
_US_PER_BYTE = 0.04
SELECTORS: dict[str, Callable[[Rows, Bill, int], list[int]]] = {
    "budget": functools.partial(budget.rank, memory_us=100 * _US_PER_BYTE, us_per_byte=_US_PER_BYTE),
    "relieff": paper.rank,
    "permutation": forest.by_permutation,
    "mdi": forest.by_impurity,
    "rfe": forest.by_elimination,
}

# A quarter of the cost table's models are the usual network on a standard list, so it predicts those closely.
_USUAL_SAFETY = 0.99

_VALIDATION_FOLDS = 2
_SMOOTHING_S = (0.0, 1.0, 2.0, 4.0)
# Smoothing delays every change of label, so each second of it has to earn this much accuracy.
_SMOOTHING_PRICE = 0.001
# Validation sees few people, so a smaller lead than this over the first family is mostly luck.
_LEAD = 0.01
# The `shape` features hold up best for the rare person who is unlike the rest, whom validation seldom sees.
# Other motion is better told apart by its strength, so with background they get no such lead.
_SHAPE_LEAD = 0.05
_STILL_M_S2 = 0.6


def families(options: ActivityOptions) -> list[Family]:
    return [family(options) for name, family in FAMILIES.items() if options.model in ("auto", name)]


def sizing(spec: Description, options: ActivityOptions, learnt: Examples | None = None) -> Sizing:
    """For the labels that `learnt` has, or else for all."""
    assert options.budget_ms is not None
    if learnt is not None:
        spec = {**spec, "labels": [spec["labels"][label] for label in learnable(learnt)]}
    bill, memory = Bill(spec, options.compress), memory_limit(spec["window"], options.budget_ms)
    return Sizing(
        bill, len(spec["labels"]), options.budget_ms, memory, bool(options.features and not options.select)
    )


def affordable(spec: Description, options: ActivityOptions, warnings: list[str]) -> ActivityOptions:
    """The options with a budget that some model meets. Filters at a high rate can exceed the default."""
    sizer = sizing(spec, options)
    budget_ms, least_ms = sizer.budget_ms, sizer.least_ms(families(options))
    if not options.budget_is_given and budget_ms < least_ms:
        warnings.append(
            f"no model fits the usual {budget_ms:g} ms, so the budget is {GENEROUS_BUDGET_MS:g} ms"
        )
        budget_ms = GENEROUS_BUDGET_MS
    check_budget(budget_ms, least_ms)
    return replace(options, budget_ms=budget_ms)


def fit(examples: Examples, spec: Description, options: ActivityOptions) -> Trained:
    """`spec` describes the examples: its features are their columns, and its labels theirs."""
    examples = prepared(examples, spec, options)
    sizer = sizing(spec, options, examples)
    smoothings = _SMOOTHING_S if options.smoothing_s is None else (options.smoothing_s,)
    ranking = list(range(len(spec["features"])))
    if not sizer.fixed:
        ranking = SELECTORS[options.select or "budget"](
            rows_of(examples, spec, ranking), sizer.bill, options.seed
        )
    plans = [
        sizer.plan(each, ranking) for each in families(options) if sizer.least_ms([each]) <= sizer.budget_ms
    ]
    has_background = background.index_in(spec["labels"]) in learnable(examples)
    leads = [_LEAD] + [0.0] * (len(plans) - 1)
    if not options.features and not options.select:
        first = plans[0].family
        if (first.name, spec["rate_hz"], spec["window"], spec["filters"]) == ("nn", 50, 100, []):
            sizer = replace(sizer, safety=_USUAL_SAFETY)
        for title, columns in standard_lists(spec["features"]).items():
            plans.append(sizer.plan(first, list(dict.fromkeys([*columns, *ranking]))))
            leads.append(_LEAD + _SHAPE_LEAD * (title == "shape" and not has_background))
    accuracy = np.zeros((len(plans), len(smoothings)))
    if accuracy.size > 1:
        accuracy = _validate(examples, spec, plans, smoothings)
    merit = accuracy - _SMOOTHING_PRICE * np.array(smoothings) + np.array(leads)[:, None]
    winner, smoothing = np.unravel_index(merit.argmax(), merit.shape)
    trained = fit_one(examples, spec, plans[winner])
    static = [label for label in _static(examples, spec, options) if label in trained.spec["labels"]]
    finished: Description = {
        "smoothing": round(smoothings[smoothing] * spec["rate_hz"]),
        "static": [label for label in static if label != BACKGROUND],
    }
    tried: dict[str, float] = {}
    for plan, row in zip(plans, accuracy, strict=True):
        if row.any():
            tried[plan.family.name] = max(float(row.max()), tried.get(plan.family.name, 0))
    return replace(trained.amended(finished), validation=tried)


def prepared(examples: Examples, spec: Description, options: ActivityOptions) -> Examples:
    """What is learnt from."""
    if BACKGROUND in spec["labels"]:
        examples = background.cleaned(examples, spec, options)
    return balanced(examples, options.seed) if options.balance else examples


def fit_one(examples: Examples, spec: Description, candidate: Candidate[Family]) -> Trained:
    trained = fit_candidate(candidate, rows_of(examples, spec, candidate.columns), learnable(examples), spec)
    return trained.amended({"inputs": inputs_for(trained.spec["features"], spec)})


def _validate(
    examples: Examples,
    spec: Description,
    plans: Sequence[Candidate[Family]],
    smoothings: Sequence[float],
) -> NDArray[np.float64]:
    """Accuracy as [plans, smoothings], on folds held out in the way that the final score is."""
    right = np.zeros((len(plans), len(smoothings)))
    seen = 0
    split = splits.split(examples)
    for fold in range(min(_VALIDATION_FOLDS, split.count)):
        held_out = examples[split.fold == fold]
        rest = examples[splits.apart_from(examples.end, split.fold == fold, reach_samples(spec))]
        if len(learnable(rest)) < 2:
            continue
        seen += len(held_out)
        for row, plan in zip(right, plans, strict=True):
            trained = fit_one(rest, spec, plan)
            row += [is_right(trained, held_out, spec, round(s * spec["rate_hz"])).sum() for s in smoothings]
    return right / max(seen, 1)


def _static(examples: Examples, spec: Description, options: ActivityOptions) -> list[str]:
    if options.static is not None:
        return matching(spec["labels"], options.static, "--static")
    return [
        spec["labels"][label]
        for label in learnable(examples)
        if np.median(examples.motion[examples.label == label]) < _STILL_M_S2
    ]
