"""A classifier as rows that a person can read and any program can evaluate. docs/export.md has the format."""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np

from ...edge.model import Model
from . import parameters
from .parameters import ONE, Chain, Floats, Measure, Rules


class Table(NamedTuple):
    columns: tuple[str, ...]
    rows: list[tuple[Any, ...]]


RULE_COLUMNS = ("label", "feature", "low", "high", "unit", "score")
PARAMETER_COLUMNS = ("part", "layer", "output", "input", "value", "unit")


def table(model: Model) -> Table:
    classifier, features = parameters.classifier(model), parameters.measures(model)
    if isinstance(classifier, Rules):
        return Table(RULE_COLUMNS, list(_rule_rows(classifier, features, model.labels)))
    rows = _parameter_rows(classifier, features, model.labels)
    return Table(PARAMETER_COLUMNS, [(*row[:4], float(f"{row[4]:.10g}"), row[5]) for row in rows])


def _rule_rows(rules: Rules, features: Sequence[Measure], labels: Sequence[str]) -> Iterator[tuple[Any, ...]]:
    for label, index, low, high in zip(rules.label, rules.feature, rules.low, rules.high, strict=True):
        name, unit, per_unit = features[index]
        bounds = (
            (int(low), int(high))
            if per_unit == 1
            else (_bound(low - 0.5, per_unit), _bound(high + 0.5, per_unit))
        )
        yield labels[label], name, *bounds, unit, round(float(rules.trust[label]), 4)


def _bound(between: float, per_unit: float) -> float:
    """The shortest decimal that lies clearly between two of the runtime's steps."""
    candidates = (round(float(between / per_unit), places) for places in itertools.count())
    return next(value for value in candidates if abs(value * per_unit - between) < 0.4)


def _parameter_rows(
    chain: Chain, features: Sequence[Measure], labels: Sequence[str]
) -> Iterator[tuple[Any, ...]]:
    for (name, unit, _), floor, low, step in zip(
        features, *parameters.physical_scaling(chain, list(features)), strict=True
    ):
        if floor:
            yield "floor", 0, "", name, floor, unit
            unit = f"log2({unit})" if unit else "log2"
        yield "low", 0, "", name, low, unit
        yield "step", 0, "", name, step, unit
    inputs = [each.name for each in features]
    for number, (activation, weights, offsets) in enumerate(chain.layers, 1):
        outputs = (
            list(labels) if activation == "softmax" else [f"h{number}.{at + 1}" for at in range(len(weights))]
        )
        for output, row, offset in zip(outputs, weights, np.broadcast_to(offsets, len(weights)), strict=True):
            yield activation, number, output, "", offset, ""
            part = "centre" if activation == "rbf" else "weight"
            yield from (
                (part, number, output, name, value, "") for name, value in zip(inputs, row, strict=True)
            )
        inputs = outputs
    for label, ranges, limit in zip(labels, chain.ranges, chain.limits, strict=True):
        yield "limit", 0, label, "", limit, ""
        for (name, _, _), (least, most) in zip(features, ranges, strict=True):
            yield "least", 0, label, name, least, ""
            yield "most", 0, label, name, most, ""


def scores(table: Table, features: Mapping[str, float], labels: Sequence[str]) -> Floats:
    """From the rows alone, before smoothing. All are 0 for unknown."""
    if table.columns == RULE_COLUMNS:
        found = {label: score for label, *_, score in table.rows}
        found |= {row[0]: 0 for row in table.rows if not row[2] <= features[row[1]] <= row[3]}
        return np.array([found.get(label, 0) for label in labels], np.float64)
    parts: dict[tuple[str, int, str], dict[str, float]] = defaultdict(dict)
    for part, layer, output, name, value, _ in table.rows:
        parts[part, layer, output][name] = value
    floors, inputs = parts["floor", 0, ""], {}
    for name, value in features.items():
        value = math.log2(max(value + floors[name], 1e-9)) if name in floors else value
        inputs[name] = min(max((value - parts["low", 0, ""][name]) // parts["step", 0, ""][name], 0), 255)
    values = dict(inputs)
    for (part, layer, output), own in list(parts.items()):
        if part == "rbf":
            centre = parts["centre", layer, output]
            values[output] = math.exp(-own[""] * sum((inputs[name] - at) ** 2 for name, at in centre.items()))
        elif part in _CURVES:
            total = own[""] + sum(
                values[name] * weight for name, weight in parts["weight", layer, output].items()
            )
            values[f"={output}" if part == "softmax" else output] = _CURVES[part](min(max(total, -64), 64))
    shares = np.array([values[f"={label}"] for label in labels])
    best = labels[int(shares.argmax())]
    least, most = parts["least", 0, best], parts["most", 0, best]
    outside = sum(max(least[name] - value, value - most[name], 0) for name, value in inputs.items())
    return np.asarray(np.rint(shares / shares.sum() * ONE) / ONE * (outside <= parts["limit", 0, best][""]))


_CURVES = {
    "relu": lambda total: min(max(total, 0), 1),
    "sigmoid": lambda total: 1 / (1 + math.exp(-total)),
    "tanh": math.tanh,
    "softmax": math.exp,
}
