"""Divides the budget between features and classifier."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from ..edge.errors import InputError
from .classifiers.family import Family
from .costs import Bill

# Predictions are a few percent off either way, and the budget is a promise about the measured time.
_SAFETY = 0.96
_MOST_FEATURES = 96


@dataclass(frozen=True)
class Sizing:
    bill: Bill
    labels: int
    budget_ms: float
    fixed: bool  # every feature has to be used, as in a preset

    @property
    def _limit_us(self) -> float:
        return self.budget_ms * 1000 * _SAFETY

    def check(self, families: Sequence[Family]) -> None:
        """Refuse a budget that none of the families can meet."""
        least_us = min(self._least_us(family) for family in families)
        if least_us > self._limit_us:
            enough_ms = math.ceil(least_us / _SAFETY / 10) / 100
            raise InputError(
                f"no model fits a budget of {self.budget_ms:g} ms. The smallest that works is "
                f"--budget-ms {enough_ms:g}."
            )

    def plan(self, family: Family, ranking: Sequence[int]) -> tuple[list[int], int] | None:
        """The features and the classifier's size, or None if the family cannot meet the budget."""
        if self._least_us(family) > self._limit_us:
            return None
        sizes = family.sizes(len(ranking) if self.fixed else min(len(ranking), _MOST_FEATURES), self.labels)
        if self.fixed:
            return list(ranking), next(size for size in sizes if self._fits(family, size, ranking))
        # Time that no choice can save is nobody's share.
        spare_us = self._limit_us - self._least_us(family)
        smallest = family.outline(sizes[-1], self.labels)
        for size in sizes:
            columns = self._affordable(family, size, ranking)
            classifier_us = self.bill.classifier_us(family.outline(size, self.labels), columns)
            if (
                columns
                and classifier_us - self.bill.classifier_us(smallest, columns[:1])
                <= family.budget_share * spare_us
            ):
                return columns, size
        # A budget this tight may pay only for a feature that the ranking left out.
        return columns or self._affordable(family, sizes[-1], range(len(self.bill.needs)))[:1], sizes[-1]

    def _affordable(self, family: Family, size: int, ranking: Sequence[int]) -> list[int]:
        """Features in order of rank, passing over those that no longer fit."""
        columns: list[int] = []
        for column in ranking:
            if len(columns) < _MOST_FEATURES and self._fits(family, size, [*columns, column]):
                columns.append(column)
        return columns

    def _fits(self, family: Family, size: int, columns: Sequence[int]) -> bool:
        return self.bill.charged_us(family.outline(size, self.labels), columns) <= self._limit_us

    def _least_us(self, family: Family) -> float:
        everything = range(len(self.bill.needs))
        smallest = family.outline(family.sizes(len(everything), self.labels)[-1], self.labels)
        choices: list[Sequence[int]] = [everything] if self.fixed else [[column] for column in everything]
        return min(self.bill.charged_us(smallest, columns) for columns in choices)
