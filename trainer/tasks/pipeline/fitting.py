"""Fits one integer classifier, and describes the model that has it."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.model import Model
from ...budget.sizing import Candidate
from ...classifiers.family import Family, Fitted, Rows
from ...modelfile.file import in_memory
from ...validation.truth import Indices
from ..front_end import BACKGROUND


@dataclass(frozen=True)
class Trained:
    """`validation` has each family's accuracy on the inner folds, if there was a choice to make."""

    spec: Description
    fitted: Fitted
    candidate: Candidate[Family]
    validation: Mapping[str, float] = field(default_factory=dict)

    @property
    def used_columns(self) -> list[int]:
        return [self.candidate.columns[index] for index in self.fitted.used]

    def labels_in(self, spec: Description) -> Indices:
        """Each label's index in `spec["labels"]`. The last entry is -1, so that unknown stays unknown."""
        return np.array([*map(spec["labels"].index, self.spec["labels"]), -1])

    def amended(self, changes: Description) -> "Trained":
        return replace(self, spec=self.spec | changes)

    def model(self) -> Model:
        return in_memory(self.spec, self.fitted.arrays)


def rows_for(
    spec: Description,
    columns: Sequence[int],
    features: NDArray[np.int32],
    label: Indices,
    folds: Indices | None = None,
) -> Rows:
    """`features` has only these columns of `spec["features"]`. The labels that occur are numbered from 0."""
    names = [spec["features"][column] for column in columns]
    return Rows(names, features, np.unique(label, return_inverse=True)[1], folds)


def fit_candidate(candidate: Candidate[Family], rows: Rows, present: Indices, spec: Description) -> Trained:
    """`present` are the indices of the labels that the rows have. The model knows only those."""
    fitted = candidate.family.fit(rows, candidate.size)
    own: Description = {
        "labels": [spec["labels"][label] for label in present],
        "features": [rows.names[index] for index in fitted.used],
        "classifier": fitted.classifier,
    }
    if BACKGROUND in own["labels"]:
        own["background"] = own["labels"].index(BACKGROUND)
    return Trained(spec | own, fitted, candidate)
