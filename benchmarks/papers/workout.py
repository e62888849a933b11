"""The workout report: a Keras network on 48 statistics, and three ways to choose among them."""

import dataclasses
from collections.abc import Sequence
from pathlib import Path

import numpy as np
import pandas as pd
from joblib import Parallel, delayed

from wearkit.edge.description import Description
from wearkit.interface.io.reading import read
from wearkit.trainer.budget.sizing import Candidate
from wearkit.trainer.recordings import Recording
from wearkit.trainer.tasks.activity import fit, scoring
from wearkit.trainer.tasks.activity.examples import Examples, balanced, rows_of
from wearkit.trainer.tasks.activity.options import ActivityOptions
from wearkit.trainer.tasks.activity.plan import draft_description
from wearkit.trainer.tasks.activity.training import examples_of

from . import quietly, table, verdict
from .presets import with_preset

RUNS = 5
METHODS = ("permutation", "mdi", "rfe")
KEPT = 24


def run(
    examples: Examples, spec: Description, options: ActivityOptions, test: Sequence[Recording]
) -> dict[str, float]:
    """Accuracy on the test recording with all the features, and with each method's best."""
    examples, everything = balanced(examples, options.seed), list(range(len(spec["features"])))
    rows, bill = rows_of(examples, spec, everything), fit.sizing(spec, options).bill
    chosen = {"all": everything} | {
        name: fit.SELECTORS[name](rows, bill, options.seed)[:KEPT] for name in METHODS
    }
    shares = {}
    for name, columns in chosen.items():
        trained = fit.fit_one(examples, spec, Candidate(fit.families(options)[0], 0, tuple(columns)))
        judged = pd.concat([scoring.judged(trained.model(), each) for each in test])
        shares[name] = scoring.scores(judged[judged["truth"].isin(spec["labels"])], spec["labels"])[
            "accuracy"
        ]
    return shares


def section(data: Path) -> str:
    options = with_preset("workout", ignore=("No activity",))
    recordings = read(next((data / "workout").glob("train.*")), {})
    spec = draft_description(recordings, options, [])
    examples = examples_of(recordings, spec, options, quietly, [])
    test = read(next((data / "workout").glob("test.*")), {})
    runs = pd.DataFrame(
        Parallel(n_jobs=-1)(
            delayed(run)(examples, spec, dataclasses.replace(options, seed=seed), test)
            for seed in range(RUNS)
        )
    )
    mean = float(np.mean(runs["all"]))
    rows = [["The report, 48 features", "98.56%", "99.17%"]]
    rows += [
        [
            "`--preset workout`" if name == "all" else f"Its best {KEPT} features by `{name}`",
            f"{runs[name].mean():.2%}",
            f"{runs[name].max():.2%}",
        ]
        for name in runs
    ]
    return f"""## The workout report

The author of the `workout` data wrote a report on it, which trains a Keras network on 48 features. We train on its file `train`, without the
label `No activity`. We then run the integer model over the whole of its file `test`, which is of the same person.

The report's accuracy holds if the preset's mean is at most one percentage point below the report's. By that test it {verdict(mean >= 0.9756)}.
The last three rows keep the features that each [selection method](activity.md#features) ranks highest.

{table(["Model", f"Mean of {RUNS} runs", "Best"], rows)}
"""
