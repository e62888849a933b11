"""Microseconds on a Raspberry Pi Pico, from costs.json. `make costs` measures that table again."""

import functools
import json
from collections.abc import Mapping, Sequence
from importlib import resources
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import work
from .catalogue import log_floor

# The gyroscope costs battery, not time: 3.4 mA against 0.45 mA. This much of the budget stands for that,
# so that it is switched on only where its features are worth more than the others that would fit.
GYROSCOPE_CHARGE_US = 150.0


@functools.cache
def _prices_us() -> dict[str, float]:
    prices: dict[str, float] = json.loads(resources.files(__package__).joinpath("costs.json").read_text())[
        "us"
    ]
    return prices


def price_us(counts: work.Work) -> float:
    prices = _prices_us()
    return sum(prices[name] * count for name, count in sorted(counts.items()))


class Bill:
    """What any subset of `spec["features"]` costs. Columns are indices into that list."""

    def __init__(self, spec: Mapping[str, Any], compress: bool) -> None:
        needs = [work.jobs(name, spec) for name in spec["features"]]
        self.jobs = sorted(set().union(*needs))
        self.needs: NDArray[np.bool_] = np.array([[job in needed for job in self.jobs] for needed in needs])
        self._time_us = np.array([price_us(work.job_work(job, spec)) for job in self.jobs])
        self.job_us = self._time_us + [GYROSCOPE_CHARGE_US * (job == work.GYROSCOPE) for job in self.jobs]
        self._logarithm = np.array([compress and log_floor(name) > 0 for name in spec["features"]])
        self._labels = len(spec["labels"])

    def features_us(self, columns: Sequence[int]) -> float:
        """The time that it takes to read the samples and compute these features."""
        return float(self.needs[list(columns)].any(axis=0) @ self._time_us)

    def classifier_us(self, classifier: Mapping[str, Any], columns: Sequence[int]) -> float:
        """The time for the rest of a decision."""
        logarithms = int(self._logarithm[list(columns)].sum())
        return price_us(work.classifier_work(classifier, len(columns), logarithms, self._labels))

    def charged_us(self, classifier: Mapping[str, Any], columns: Sequence[int]) -> float:
        """What counts against the budget: all the time, and the gyroscope's charge."""
        features_us = float(self.needs[list(columns)].any(axis=0) @ self.job_us)
        return features_us + self.classifier_us(classifier, columns)
