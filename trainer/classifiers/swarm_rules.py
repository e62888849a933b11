"""The rules of Sepahvand et al., one for each label, as the table of conditions that the runtime runs."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...edge.description import ClassifierDescription
from ...edge.features import BIAS
from ..options import ClassifierOptions
from ..validation.truth import Indices
from .conditional import ConditionalClassifier
from .family import Fitted, Rows

# A side that the swarm left open is closed this far beyond the label's own span, as a share of that span.
_MARGIN = 0.5
# Most cuts are background, so a movement needs this many rows to be seen well.
_SWARM_ROWS = 12_288


class SwarmRules:
    name = "rules"
    standard_ms = 0.4
    budget_share = 0.5
    memory_share = 0.5
    features_per_unit = 0.0

    def __init__(self, options: ClassifierOptions) -> None:
        self._options = options

    def sizes(self, features: int, labels: int) -> list[int]:
        return [14, 9, 6, 4, 3, 2, 1]

    def outline(self, size: int, labels: int) -> ClassifierDescription:
        return {"kind": self.name, "conditions": size * labels}

    def fit(self, rows: Rows, size: int) -> Fitted:
        swarm = ConditionalClassifier(
            max_conditions=size, max_samples=_SWARM_ROWS, random_state=self._options.seed
        )
        swarm.fit(rows.features, rows.labels)
        tested = np.isfinite(swarm.low_) | np.isfinite(swarm.high_)
        # A rule without a condition would match any motion at all.
        tested[~tested.any(axis=1), 0] = True
        used = np.flatnonzero(tested.any(axis=0)).tolist()
        conditions = []
        for label, column in np.argwhere(tested):
            own = rows.features[rows.labels == label, column].astype(np.float64)
            margin = _MARGIN * np.ptp(own) if self._options.reject_strange else BIAS
            low, high = swarm.low_[label, column], swarm.high_[label, column]
            low = np.ceil(low if np.isfinite(low) else own.min() - margin)
            high = np.floor(high if np.isfinite(high) else own.max() + margin)
            conditions.append(
                [label, used.index(column), *np.clip([low + BIAS, high + BIAS], 0, 2 * BIAS - 1)]
            )
        arrays: dict[str, NDArray[Any]] = {
            "conditions": np.array(conditions, dtype=np.int32),
            "trust": np.rint(swarm.precision_ * 4096).clip(min=1).astype(np.uint16),
        }
        classifier: ClassifierDescription = {"kind": self.name, "conditions": len(conditions)}
        return Fitted(used, classifier, arrays, {}, functools.partial(_float_labels, swarm))


def _float_labels(swarm: ConditionalClassifier, features: NDArray[np.int32]) -> Indices:
    return np.asarray(swarm.predict(features))
