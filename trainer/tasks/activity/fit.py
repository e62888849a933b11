"""Fits one integer model. Every choice made here sees only the examples that it is given."""

import functools
import math
from collections.abc import Callable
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
from ...validation.truth import Indices, matching
from ..front_end import BACKGROUND
from ..pipeline.fitting import Trained, fit_candidate
from . import background, ladder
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

_VALIDATION_LENGTH = 0.4  # of a network's training: enough to compare candidates, and there are many
_SMOOTHING_S = (0.0, 1.0, 2.0, 4.0)
# Smoothing delays every change of label, so each second of it has to earn this much accuracy.
_SMOOTHING_PRICE = 0.001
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
    rankings = _rankings(examples, spec, options, sizer)
    small, challengers = ladder.candidates(sizer, spec["window"], families(options), rankings)
    if options.preset and sizer.budget_ms == math.inf:
        # A paper's model is not ours to shrink.
        first, *challengers = (sizer.plan(family, rankings[0]) for family in families(options))
        small = [first]
    validation = _Validation(examples, spec, options)
    best, has_choice = small[-1], len({*small, *challengers}) > 1 or len(validation.smoothings_s) > 1
    if has_choice and validation.folds:
        best = ladder.climb(small, challengers, validation.right, validation.people())
    trained = fit_one(examples, spec, best)
    static = [label for label in _static(examples, spec, options) if label in trained.spec["labels"]]
    finished: Description = {
        "smoothing": round(validation.smoothing_s(best) * spec["rate_hz"]),
        "static": [label for label in static if label != BACKGROUND],
    }
    return replace(trained.amended(finished), validation=validation.accuracies(best))


def _rankings(
    examples: Examples, spec: Description, options: ActivityOptions, sizer: Sizing
) -> list[list[int]]:
    """The selector's ranking. Unless the user chose features or a selector, a standard list is first."""
    ranking = list(range(len(spec["features"])))
    if not sizer.fixed:
        ranking = SELECTORS[options.select or "budget"](
            rows_of(examples, spec, ranking), sizer.bill, options.seed
        )
    if options.features or options.select:
        return [ranking]
    # Activities differ from each other in their shape, and from other motion in their strength.
    has_background = background.index_in(spec["labels"]) in learnable(examples)
    standard = standard_lists(spec["features"])["strength" if has_background else "shape"]
    return [list(dict.fromkeys([*standard, *ranking])), ranking]


def prepared(examples: Examples, spec: Description, options: ActivityOptions) -> Examples:
    """What is learnt from."""
    if BACKGROUND in spec["labels"]:
        examples = background.cleaned(examples, spec, options)
    return balanced(examples, options.seed) if options.balance else examples


def fit_one(examples: Examples, spec: Description, candidate: Candidate[Family]) -> Trained:
    trained = fit_candidate(candidate, rows_of(examples, spec, candidate.columns), learnable(examples), spec)
    return trained.amended({"inputs": inputs_for(trained.spec["features"], spec)})


class _Validation:
    """Scores candidates on folds of the examples, held out in the way that the final score's are.

    Only pure windows count. No model can be sure of one that spans two labels.
    """

    def __init__(self, examples: Examples, spec: Description, options: ActivityOptions) -> None:
        self._examples, self._spec = examples, spec
        self._options = replace(options, training_length=_VALIDATION_LENGTH)
        self.smoothings_s = _SMOOTHING_S if options.smoothing_s is None else (options.smoothing_s,)
        split = splits.split(examples)
        held_outs = [split.fold == fold for fold in range(split.count)]
        pairs = [(splits.apart_from(examples.end, rows, reach_samples(spec)), rows) for rows in held_outs]
        self.folds = [
            (rest, rows)
            for rest, rows in pairs
            if len(learnable(examples[rest])) > 1 and examples.pure[rows].any()
        ]
        self._results: dict[Candidate[Family], tuple[float, NDArray[np.bool_]]] = {}

    def people(self) -> Indices:
        """A number for each held-out window's person. One person in two folds counts as two."""
        person, pure = self._examples.person, self._examples.pure
        return np.hstack([splits.FOLDS * person[rows & pure] + at for at, (_, rows) in enumerate(self.folds)])

    def right(
        self, candidate: Candidate[Family], is_hopeless: Callable[[ladder.Right], bool]
    ) -> ladder.Right | None:
        """Which held-out windows it gets right, with the smoothing that suits it best."""
        if candidate not in self._results:
            right = np.zeros((len(self.smoothings_s), 0), dtype=bool)
            for fold in self.folds:
                if right.size and all(map(is_hopeless, right)):
                    return None
                right = np.hstack([right, self._in_fold(candidate, *fold)])
            best = (right.mean(axis=1) - _SMOOTHING_PRICE * np.array(self.smoothings_s)).argmax()
            self._results[candidate] = self.smoothings_s[best], right[best]
        return self._results[candidate][1]

    def smoothing_s(self, candidate: Candidate[Family]) -> float:
        return self._results[candidate][0] if candidate in self._results else self.smoothings_s[0]

    def accuracies(self, chosen: Candidate[Family]) -> dict[str, float]:
        """The chosen candidate's, and the best of each other family that was validated to the end."""
        found: dict[str, float] = {}
        for candidate, (_, right) in self._results.items():
            name = candidate.family.name
            if candidate == chosen or name != chosen.family.name:
                found[name] = max(float(right.mean()), found.get(name, 0))
        return found

    def _in_fold(
        self, candidate: Candidate[Family], learnt: NDArray[np.bool_], held_out: NDArray[np.bool_]
    ) -> list[NDArray[np.bool_]]:
        spec, quick = self._spec, replace(candidate, family=type(candidate.family)(self._options))
        trained, own = fit_one(self._examples[learnt], spec, quick), self._examples[held_out]
        return [
            is_right(trained, own, spec, round(seconds * spec["rate_hz"]))[own.pure]
            for seconds in self.smoothings_s
        ]


def _static(examples: Examples, spec: Description, options: ActivityOptions) -> list[str]:
    if options.static is not None:
        return matching(spec["labels"], options.static, "--static")
    return [
        spec["labels"][label]
        for label in learnable(examples)
        if np.median(examples.motion[examples.label == label]) < _STILL_M_S2
    ]
