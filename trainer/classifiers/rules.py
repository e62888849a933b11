"""`--model rules`: several rules for each label, each of which gives it points when its tests hold."""

import functools
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...edge.classifiers.points import MOST_POINTS, POINTS_A_UNIT
from ...edge.description import ClassifierDescription
from ...edge.features import BIAS
from ..options import ClassifierOptions
from ..validation.truth import Indices
from .family import Fitted, Rows
from .rule_search.boosting import LEVELS, Rule, boost, holds

# An open side is closed this far beyond the label's own span, as a share of that span.
_MARGIN = 0.5
_ONE = 4096  # no correlation is larger
# A row is unknown if its best label has under this share of the points that nearly every row's has.
_LEAST_SHARE, _LEAST_PERCENTILE = 0.7, 0.5


class Rules:
    """A size is the most rules for one label."""

    name = "rules"
    standard_ms = 0.4
    budget_share = 0.5
    memory_share = 0.6
    features_per_unit = 0.0

    def __init__(self, options: ClassifierOptions) -> None:
        self._options = options

    def sizes(self, features: int, labels: int) -> list[int]:
        return list(self._options.rule_sizes)

    def outline(self, size: int, labels: int) -> ClassifierDescription:
        rules = size * labels
        return {"kind": self.name, "rules": rules, "conditions": rules * self._options.rule_tests}

    def fit(self, rows: Rows, size: int) -> Fitted:
        features = rows.features
        cuts = np.quantile(features, np.arange(1, LEVELS) / LEVELS, axis=0, method="nearest").T.astype(
            np.int32
        )
        levels = np.column_stack(
            [own.searchsorted(column) for own, column in zip(cuts, features.T, strict=True)]
        )
        found = boost(
            levels.astype(np.uint8), rows.labels, size, self._options.rule_tests, self._options.seed
        )
        # Features that tell nothing apart give no rule, but the file needs one.
        found = found or [Rule(0, np.array([[0, 0, LEVELS - 1]]), 1.0)]
        rules = [self._in_counts(rule, cuts, rows, MOST_POINTS // size) for rule in found]
        rules.sort(key=lambda rule: rule.label)
        best = _points(rules, rows.labels.max() + 1, features).max(axis=1)
        least = _LEAST_SHARE * np.percentile(best, _LEAST_PERCENTILE) * self._options.reject_strange
        tests = np.vstack([rule.tests for rule in rules])
        used, position = np.unique(tests[:, 0], return_inverse=True)
        arrays: dict[str, NDArray[Any]] = {
            "rules": np.array([[rule.label, rule.weight, len(rule.tests)] for rule in rules], np.uint16),
            "conditions": np.column_stack([position, tests[:, 1:] + BIAS]).astype(np.int32),
        }
        classifier: ClassifierDescription = {
            "kind": self.name,
            "rules": len(rules),
            "conditions": len(tests),
            "least": max(1, int(least)),
        }
        labels = functools.partial(_labels, rules, rows.labels.max() + 1, classifier["least"])
        return Fitted(used.tolist(), classifier, arrays, {}, labels)

    def _in_counts(self, rule: Rule, cuts: NDArray[np.int32], rows: Rows, most_points: int) -> Rule:
        """With whole points, one test for each feature, and bounds in the feature's own steps."""
        tests = []
        for feature in dict.fromkeys(rule.tests[:, 0].tolist()):
            ranges = rule.tests[rule.tests[:, 0] == feature]
            low, high = ranges[:, 1].max(), ranges[:, 2].min()
            own = rows.features[rows.labels == rule.label, feature].astype(np.int64)
            margin = round(_MARGIN * np.ptp(own)) if self._options.reject_strange else 2 * BIAS
            bounds = (
                cuts[feature, low - 1] + 1 if low else own.min() - margin,
                cuts[feature, high] if high < LEVELS - 1 else own.max() + margin,
            )
            most = _ONE if rows.names[feature].startswith("corr(") else BIAS - 1
            tests.append([feature, *np.clip(bounds, -most, most)])
        points = int(np.clip(round(rule.weight * POINTS_A_UNIT), 1, most_points))
        return Rule(rule.label, np.array(tests, np.int64), points)


def _points(rules: list[Rule], labels: int, features: NDArray[np.int32]) -> NDArray[np.float64]:
    points = np.zeros((len(features), labels))
    for rule in rules:
        points[holds(features, rule.tests), rule.label] += rule.weight
    return points


def _labels(rules: list[Rule], labels: int, least: int, features: NDArray[np.int32]) -> Indices:
    points = _points(rules, labels, features)
    return np.where(points.max(axis=1) >= least, points.argmax(axis=1), -1)
