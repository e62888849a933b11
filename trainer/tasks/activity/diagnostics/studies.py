"""Measures what other budgets, selectors, less data or no gyroscope would have scored.

Each is fitted again in every fold, with the kept model's classifier and smoothing, and scored on the windows
that the fold holds out.
"""

import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

import numpy as np
import pandas as pd
from joblib import delayed
from threadpoolctl import threadpool_limits

from .....edge.description import Description
from ....budget import operations
from ....budget.account import account
from ....classifiers import FAMILIES
from ....classifiers.scaling import Scaling
from ....selection.relieff import ReliefF
from ....validation.jobs import counted
from ...base import Progress
from ...pipeline.fitting import Trained
from ...pipeline.folds import Fold
from .. import fit
from ..background import index_in
from ..decisions import is_right
from ..examples import Examples, held_out_rows, learnable, rows_of
from ..ladder import rungs_ms
from ..options import ActivityOptions

_MOST_BUDGET = 3  # as a multiple of the kept model's
_HALVINGS = 3


@dataclass(frozen=True)
class Diagnostics:
    """What training leaves behind for the studies."""

    examples: Examples
    spec: Description
    options: ActivityOptions
    kept: Trained
    folds: Sequence[Fold]

    def held_out(self, fold: Fold) -> Examples:
        """The windows of activities that this fold is scored on."""
        is_activity = self.examples.label != index_in(self.spec["labels"])
        return self.examples[is_activity & held_out_rows(self.examples, fold.held_out, self.spec)]


def weights(diagnostics: Diagnostics) -> list[float]:
    """The ReliefF weight of each of the kept model's features."""
    rows = rows_of(diagnostics.examples, diagnostics.spec, diagnostics.kept.used_columns)
    scores = Scaling.fit(rows.features, rows.names, diagnostics.options.compress).scores(rows.features)
    return list(
        ReliefF(random_state=diagnostics.options.seed).fit(scores, rows.labels).feature_importances_.tolist()
    )


def studies(diagnostics: Diagnostics, progress: Progress) -> dict[str, list[dict[str, Any]]]:
    """For each study, its points: `setting`, `accuracy`, and the mean `cost_us`, `features` and `windows`."""
    jobs = [delayed(_in_fold)(replace(diagnostics, folds=[fold])) for fold in diagnostics.folds]
    table = pd.DataFrame([row for rows in counted("Trying other choices", jobs, progress) for row in rows])
    found: dict[str, list[dict[str, Any]]] = {}
    for (study, setting), own in table.groupby(["study", "setting"], sort=False) if jobs else ():
        if len(own) == len(jobs):
            means = {key: float(own[key].mean()) for key in ("cost_us", "features", "windows", "people")}
            point = {"setting": setting, "accuracy": float(own["right"].sum() / own["scored"].sum()), **means}
            found.setdefault(str(study), []).append(point)
    return found


def _in_fold(diagnostics: Diagnostics) -> list[dict[str, Any]]:
    (fold,), spec, smoothing = diagnostics.folds, diagnostics.spec, diagnostics.kept.spec["smoothing"]
    held_out, rows = diagnostics.held_out(fold), []
    with threadpool_limits(1):
        for study, setting, learnt, trained in _variants(diagnostics, fold):
            rows.append(
                {
                    "study": study,
                    "setting": setting,
                    "right": int(is_right(trained, held_out, spec, smoothing).sum()),
                    "scored": len(held_out),
                    "cost_us": 1000
                    * account(trained.spec, diagnostics.options.compress)["predicted_decision_ms"],
                    "features": len(trained.spec["features"]),
                    "windows": int(learnt.pure.sum()),
                    "people": len(np.unique(learnt.person)),
                }
            )
    return rows


def _variants(diagnostics: Diagnostics, fold: Fold) -> Iterator[tuple[str, Any, Examples, Trained]]:
    spec, options, learnt = diagnostics.spec, diagnostics.options, diagnostics.examples[fold.learnt]
    learnt = fit.prepared(learnt, spec, options)
    family = FAMILIES[diagnostics.kept.spec["classifier"]["kind"]](options)
    sizer = fit.sizing(spec, options, learnt)
    own_ms = round(sizer.budget_for(diagnostics.kept.spec["classifier"], diagnostics.kept.used_columns), 2)
    rungs = rungs_ms(fit.sizing(spec, replace(options, features=None)).least_ms([family]))
    budgets_ms = [math.ceil(100 * each) / 100 for each in rungs if each <= _MOST_BUDGET * own_ms]
    everything = list(range(len(spec["features"])))
    rows = rows_of(learnt, spec, everything)
    method = options.select or "default"
    if sizer.fixed:
        method = "budget"
    rankings = {} if sizer.fixed else {method: fold.trained.candidate.ranking}
    rankings |= {
        name: rank(rows, sizer.bill, options.seed)
        for name, rank in fit.SELECTORS.items()
        if name not in rankings
    }

    def fitted(ranking: Sequence[int], budget_ms: float) -> Trained | None:
        own = fit.sizing(spec, replace(options, budget_ms=budget_ms, features=None), learnt)
        is_possible = ranking and own.least_ms([family]) <= budget_ms
        return fit.fit_one(learnt, spec, own.plan(family, ranking)) if is_possible else None

    plan = fold.trained.candidate
    if plan.family.name != family.name:
        plan = sizer.plan(family, plan.ranking)
    yield "chosen", "chosen", learnt, (chosen := fit.fit_one(learnt, spec, plan))
    without = [
        column
        for column in rankings[method]
        if operations.GYROSCOPE not in operations.jobs(spec["features"][column], spec)
    ]
    for study, ranking in (("budgets", rankings[method]), ("no_gyro", without)):
        for budget_ms in budgets_ms:
            is_new = study == "budgets" or len(without) < len(rankings[method])
            if (
                is_new
                and (trained := fitted(ranking, budget_ms))
                and (study == "budgets" or set(trained.candidate.columns) <= set(without))
            ):
                yield study, budget_ms, learnt, trained
    for name, ranking in rankings.items():
        if trained := fitted(ranking, own_ms):
            yield "selectors", name, learnt, trained
    for study, share, fewer in _lessened(learnt, options.seed):
        if len(learnable(fewer)) > 1:
            yield study, share, fewer, chosen if share == 1 else fit.fit_one(fewer, spec, plan)


def _lessened(examples: Examples, seed: int) -> Iterator[tuple[str, float, Examples]]:
    """Less of each person's every label, and then fewer people."""
    groups = pd.DataFrame({"person": examples.person, "label": examples.label}).groupby(["person", "label"])
    place = groups.cumcount().to_numpy() / groups["label"].transform("size").to_numpy()
    people = np.random.default_rng(seed).permutation(np.unique(examples.person))
    for share in (0.5**times for times in range(_HALVINGS, -1, -1)):
        yield "data", share, examples[place < share]
        if len(people) > 1 and share * len(people) >= 1:
            yield "people", share, examples[np.isin(examples.person, people[: round(share * len(people))])]
