"""The accuracy of the example's features and random forest, in the folds that score our default model."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd
from sklearn.ensemble import RandomForestClassifier
from sklearn.model_selection import GridSearchCV, GroupShuffleSplit

from wearkit.edge.errors import require
from wearkit.trainer.host.feed import resampled
from wearkit.trainer.modelfile.provenance import people_in
from wearkit.trainer.recordings import Recording
from wearkit.trainer.recordings.stretches import rows_of
from wearkit.trainer.tasks.activity.options import ActivityOptions
from wearkit.trainer.tasks.activity.plan import draft_description
from wearkit.trainer.tasks.activity.training import examples_of
from wearkit.trainer.tasks.front_end import name_of
from wearkit.trainer.validation import splits, truth

from .example import AXES, HOP_SAMPLES, WINDOW_SAMPLES, Example, windows_of

SMOOTHED_WINDOWS = 3
_SEED = 1
_LEAF_SIZES = [1, 4, 16, 64, 256]
# The example neither learns from nor scores a window, unless one label has more than this share of it.
_MAJORITY = 0.66


class Folds(NamedTuple):
    """What training settles before it learns. `of_person` gives the fold that holds each person out."""

    rate_hz: int
    labels: list[str]
    of_person: dict[str, int]


class Accuracy(NamedTuple):
    """The example does not smooth. Our models do, so `smoothed` shows how much of the gap that explains."""

    plain: float
    smoothed: float


def our_folds(recordings: Sequence[Recording]) -> Folds:
    # Folds depend on the windows' labels and people alone, so one cheap feature will do.
    options = ActivityOptions(features=["mean(acc_x)"], augment=False).settled()
    spec = draft_description(recordings, options, [])
    examples = examples_of(recordings, spec, options, lambda *_: None, [])
    split, people = splits.split(examples), people_in(recordings)
    require(
        split.by == "person" and not split.untestable and len(people) > 2 and (examples.person >= 0).all(),
        f"{name_of(recordings)}: the comparison needs three people or more in the `subject` column, "
        "and every label from at least two.",
    )
    of_person = {people[person]: int(fold) for person, fold in zip(examples.person, split.fold, strict=True)}
    return Folds(spec["rate_hz"], spec["labels"], of_person)


def measure(example: Example, recordings: Sequence[Recording]) -> Accuracy:
    """Through scikit-learn's forest in floats, as the example scores itself."""
    folds = our_folds(recordings)
    people = list(folds.of_person)
    windows = []
    tables: list[pd.DataFrame] = []
    for recording in recordings:
        for start, frames in resampled(recording, AXES, folds.rate_hz):
            windows.append(windows_of(frames))
            first = start + HOP_SAMPLES * np.arange(len(windows[-1]))
            rows = rows_of(recording, first / folds.rate_hz, (first + WINDOW_SAMPLES) / folds.rate_hz)
            label, share = truth.majority(recording.labels, folds.labels, rows)
            person, person_share = truth.majority(recording.subjects, people, rows)
            usable = (label >= 0) & (share > _MAJORITY) & (person >= 0) & (person_share == 1)
            tables.append(
                pd.DataFrame({"run": len(tables), "label": label, "person": person, "usable": usable})
            )
    table = pd.concat(tables, ignore_index=True)
    features = example.features(np.concatenate(windows))

    fold = np.array(list(folds.of_person.values()))[table["person"]]
    votes = np.zeros((len(table), len(folds.labels)))
    for number in np.unique(fold):
        held, rest = fold == number, table[table["usable"] & (fold != number)]
        search = _search().fit(features[rest.index], rest["label"], groups=rest["person"])
        votes[np.ix_(held, search.classes_)] = search.predict_proba(features[held])
    recent = pd.DataFrame(votes).groupby(table["run"]).rolling(SMOOTHED_WINDOWS, min_periods=1).mean()
    right = [table["label"] == own.argmax(axis=1) for own in (votes, recent.to_numpy())]
    return Accuracy(*(float(own[table["usable"]].mean()) for own in right))


def _search() -> GridSearchCV:
    """The example chooses the size of its leaves on people whom it sets aside from those it may learn."""
    forest = RandomForestClassifier(10, max_features=0.3, class_weight="balanced", random_state=_SEED)
    set_aside = GroupShuffleSplit(5, test_size=0.25, random_state=_SEED)
    return GridSearchCV(forest, {"min_samples_leaf": _LEAF_SIZES}, scoring="f1_micro", cv=set_aside)
