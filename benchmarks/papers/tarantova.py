"""Tarantova, Makarov and Orlov (2019): an SVM on 54 features, and on the 26 of its Table 11."""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from sklearn.model_selection import StratifiedKFold

from wearkit.edge.description import Description
from wearkit.export.bench.model_cost import decision_costs
from wearkit.interface.io.reading import read
from wearkit.trainer.budget.catalogue import PAPER_KINDS, paper_candidates
from wearkit.trainer.budget.costs import Bill
from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.recordings import Recording
from wearkit.trainer.selection.relieff import ReliefF
from wearkit.trainer.tasks.activity import fit
from wearkit.trainer.tasks.activity.decisions import is_right
from wearkit.trainer.tasks.activity.examples import Examples
from wearkit.trainer.tasks.activity.options import ActivityOptions
from wearkit.trainer.tasks.activity.plan import draft_description
from wearkit.trainer.tasks.activity.training import examples_of, train

from . import quietly, table, verdict
from .presets import with_preset

AXES = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
KINDS = (*PAPER_KINDS, "iqr*")
# Its Table 8 in seconds, and the mean over the six axes of its Tables 9 and 10.
SECONDS = dict(
    zip(KINDS, (0.008, 0.082, 0.569, 0.007, 0.007, 0.064, 0.566, 0.309, 0.017, 0.180), strict=True)
)
WEIGHTS = dict(
    zip(KINDS, (0.050, 0.127, 0.031, 0.109, 0.097, 0.123, 0.016, 0.108, 0.116, 0.108), strict=True)
)
SIZES = (1000, 2500, 5000, 7500, 10_000, 11_340)


def right(
    examples: Examples, spec: Description, options: ActivityOptions, learnt: Any, held_out: Any
) -> float:
    trained = fit.fit(examples[np.sort(learnt)], spec, options)
    return float(is_right(trained, examples[held_out], spec, 0).mean())


def shuffled(recordings: Sequence[Recording], preset: str) -> tuple[int, float, list[float]]:
    """The windows, the accuracy over five folds, and for all the features the learning curve."""
    options = with_preset(preset)
    spec = draft_description(recordings, options, [])
    examples = examples_of(recordings, spec, options, quietly, [])
    splits = list(StratifiedKFold(5, shuffle=True, random_state=0).split(examples.label, examples.label))
    order = np.random.default_rng(0).permutation(len(examples))
    splits += [(order[:size], order[SIZES[-1] :]) for size in SIZES if preset == "telerehab-full"]
    shares = Parallel(n_jobs=-1)(delayed(right)(examples, spec, options, *split) for split in splits)
    return len(examples), float(np.mean(shares[:5])), shares[5:]


def by_person(recordings: Sequence[Recording], options: ActivityOptions) -> tuple[float, float]:
    """Accuracy, and `decision_ms`."""
    outcome = train(recordings, options, quietly)
    file = decode(outcome.model_bytes)
    return outcome.report["accuracy"], decision_costs([(file.device_bytes, file.label_samples())])[0]


def section(data: Path) -> str:
    recordings = read(data / "daily-pocket", {})
    windows, full, curve = shuffled(recordings, "telerehab-full")
    _, subset, _ = shuffled(recordings, "telerehab")
    people = {
        "54 features, 2 s windows": by_person(recordings, with_preset("telerehab-full", window_s=2)),
        "Table 11, 2 s windows": by_person(recordings, with_preset("telerehab", window_s=2)),
        "Table 11, 1 s windows": by_person(recordings, with_preset("telerehab")),
        "The default, `--select budget`": by_person(recordings, ActivityOptions().settled()),
    }
    names = paper_candidates(AXES)
    options = with_preset("telerehab", features=names)
    spec = draft_description(recordings, options, [])
    examples = examples_of(recordings, spec, options, quietly, [])
    weights = (
        ReliefF(form="paper", random_state=0)
        .fit(examples.features[:, 0], examples.label)
        .feature_importances_
    )
    by_kind, bill = dict(zip(KINDS, weights.reshape(-1, 6), strict=True)), Bill(spec, False)

    def cost_us(features: Sequence[str]) -> float:
        return bill.features_us([names.index(name) for name in features])

    kind_us = {kind: cost_us([f"{kind}({axis})" for axis in AXES]) for kind in KINDS}
    full_us, subset_us = (
        cost_us(with_preset(name).features or ()) for name in ("telerehab-full", "telerehab")
    )
    lightest = sorted(PAPER_KINDS, key=lambda kind: by_kind[kind].mean())[:3]
    (theirs, their_ms), (ours, our_ms) = list(people.values())[-2:]
    claims = [
        [
            "Accuracy with 54 features",
            "98.5%",
            f"{full:.2%}",
            "Ours is at most half a point lower",
            verdict(full >= 0.98),
        ],
        [
            "Accuracy with Table 11",
            "97.6%",
            f"{subset:.2%}",
            "Ours is at most half a point lower",
            verdict(subset >= 0.971),
        ],
        [
            "Table 11's features are cheaper",
            "almost 3×",
            f"{full_us / subset_us:.1f}×",
            "Ours is above 2.5×",
            verdict(full_us > 2.5 * subset_us),
        ],
        [
            "iqr* is cheaper than iqr",
            "1.7×",
            f"{kind_us['iqr'] / kind_us['iqr*']:.1f}×",
            "Ours is above 1×",
            verdict(kind_us["iqr"] > kind_us["iqr*"]),
        ],
        [
            "The least useful kinds",
            "kurtosis, skewness, mean",
            ", ".join(lightest),
            "The same three kinds have the lowest mean weights",
            verdict(set(lightest) == {"kurtosis", "skewness", "mean"}),
        ],
        [
            "Past 10,000 windows, accuracy",
            "is flat",
            f"{100 * (curve[-1] - curve[-2]):+.1f} points",
            "It changes by under half a point from 10,000 to 11,340",
            verdict(abs(curve[-1] - curve[-2]) < 0.005),
        ],
    ]
    kinds = [
        [
            kind,
            SECONDS[kind],
            f"{kind_us[kind]:,.0f}",
            f"{WEIGHTS[kind]:.3f}",
            *(f"{weight:.3f}" for weight in by_kind[kind]),
        ]
        for kind in KINDS
    ]
    return f"""## Tarantova, Makarov and Orlov (2019)

The paper trains a support vector machine on 54 features, and then on the 26 cheaper ones of its Table 11. We use its data,
`daily-pocket`. It does not say how it tested, so we infer {windows:,} windows of 1 s, shuffled into five folds. Our accuracy is that of
the integer model that a device runs. [Features](activity.md#features) defines each kind of feature.

{table(["Claim", "The paper", "Ours", "It holds if", ""], claims)}

{table(["Training windows", *(f"{size:,}" for size in SIZES)], [["Accuracy on a held-out tenth", *(f"{share:.1%}" for share in curve)]])}

Shuffling puts windows of every person in both the training and the test data. With whole people held out instead:

{table(["Model", "Accuracy", "`decision_ms`"], [[name, f"{share:.1%}", f"{ms:.2f}"] for name, (share, ms) in list(people.items())[:-1]])}

[wearkit's default model](benchmarks.md#activity-models) takes {our_ms / their_ms:.0%} of the last row's time, and is {100 * (ours - theirs):.1f} points more accurate.
Both times include the classifier. Besides `--select budget`, the default also has longer windows,
augmented training data and smoothing.

The last table sets the paper's Tables 8 to 10 beside our figures. Its times are from another machine, so compare only their ratios.
Our time is for one kind of feature on all six axes, from
[the cost table](benchmarks.md#the-cost-table). A weight says how useful a feature is, and ours come from the paper's equation 2.

{table(["Kind", "Paper's time, s", "Our µs", "Paper's mean weight", *(f"Ours: {axis}" for axis in AXES)], kinds)}
"""
