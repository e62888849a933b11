"""Divides the budget of time and memory between the features and the classifier."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Generic, Protocol, TypeVar

from ...edge.description import ClassifierDescription
from ...edge.errors import InputError
from ..options import GENEROUS_BUDGET_MS
from .costs import Bill

# Predictions are a few percent off either way, and the budget is a promise about the measured time.
_SAFETY = 0.96
_MOST_FEATURES = 96
_SMALL = 20  # a classifier of this size is never too large for its features
# 64 KB, less what a prediction may be off by. A large budget or a long window asks for a larger model.
_USUAL_BYTES = 63_000
_LARGE_BYTES = 128_000
_LONG_WINDOW = 128
_LEAST_ROOM_BYTES = 4_000


class Sizable(Protocol):
    """A kind of classifier. Sizes are in its own unit: hidden units, support vectors or conditions."""

    budget_share: float  # the most of the budget that is worth spending on the classifier
    memory_share: float
    features_per_unit: float  # with fewer than this, memory is better spent on features than on size

    def sizes(self, features: int, labels: int) -> list[int]:
        """Largest first."""

    def outline(self, size: int, labels: int) -> ClassifierDescription:
        """The costliest classifier that fitting can give for this size."""


Kind = TypeVar("Kind", bound=Sizable)


@dataclass(frozen=True)
class Candidate(Generic[Kind]):
    """A model that could be fitted. Its `columns` are those of `ranking` that the budget pays for."""

    family: Kind
    size: int
    columns: tuple[int, ...]
    ranking: Sequence[int] = field(default=(), compare=False)


def memory_limit(window: int, budget_ms: float) -> int:
    return _LARGE_BYTES if window >= _LONG_WINDOW or budget_ms > GENEROUS_BUDGET_MS else _USUAL_BYTES


def check_budget(budget_ms: float, least_ms: float) -> None:
    """Refuse a budget that no model can meet."""
    if budget_ms < least_ms:
        raise InputError(
            f"no model fits a budget of {budget_ms:g} ms. The smallest that works is "
            f"--budget-ms {math.ceil(100 * least_ms) / 100:g}."
        )


@dataclass(frozen=True)
class Sizing:
    bill: Bill
    labels: int
    budget_ms: float
    memory_bytes: int
    fixed: bool  # every feature has to be used, as in a preset

    @property
    def _limit_us(self) -> float:
        return (
            self.budget_ms * 1000 * _SAFETY + 1e-6
        )  # so that `least_ms` itself fits, however it was rounded

    def least_ms(self, families: Sequence[Sizable]) -> float:
        """The smallest budget that one of the families can meet."""
        return min(map(self._least_us, families)) / _SAFETY / 1000

    def check(self, family: Sizable) -> None:
        check_budget(self.budget_ms, self.least_ms([family]))

    def plan(self, family: Kind, ranking: Sequence[int]) -> Candidate[Kind]:
        """The features and the classifier's size. The budget must be at least the family's `least_ms`."""
        sizes = family.sizes(len(ranking) if self.fixed else min(len(ranking), _MOST_FEATURES), self.labels)
        if self.fixed:
            size = next((size for size in sizes if self._in_time(family, size, ranking)), sizes[-1])
            return Candidate(family, size, tuple(ranking), ranking)
        # What no choice can save is nobody's share.
        bill, smallest = self.bill, family.outline(sizes[-1], self.labels)
        spare_us = self.spare_us(family)
        least_bytes = bill.ram_bytes(smallest, ranking[:1])
        spare_bytes = max(self.memory_bytes - least_bytes, _LEAST_ROOM_BYTES)
        small = max(_SMALL, 2 * self.labels)
        for size in sizes:
            columns = self._affordable(family, size, ranking, least_bytes + spare_bytes)
            outline = family.outline(size, self.labels)
            time_us = bill.classifier_us(outline, columns) - bill.classifier_us(smallest, columns[:1])
            memory = bill.ram_bytes(outline, columns) - bill.ram_bytes(smallest, columns)
            if (
                columns
                and (size <= small or len(columns) >= min(family.features_per_unit * size, len(ranking)))
                and time_us <= family.budget_share * spare_us
                and memory <= family.memory_share * spare_bytes
            ):
                return Candidate(family, size, tuple(columns), ranking)
        # A budget this tight may pay only for a feature that the ranking left out.
        columns = columns or self._affordable(family, sizes[-1], range(len(bill.needs)), math.inf)[:1]
        return Candidate(family, sizes[-1], tuple(columns), ranking)

    def spare_us(self, family: Sizable) -> float:
        """The budget, less what no choice can save."""
        return self._limit_us - self._least_us(family)

    def budget_for(self, classifier: ClassifierDescription, columns: Sequence[int]) -> float:
        """The least budget in ms that allows this model."""
        return self.bill.total_us(classifier, columns) / _SAFETY / 1000 + 0.005

    def _affordable(self, family: Sizable, size: int, ranking: Sequence[int], most_bytes: float) -> list[int]:
        """Features in order of rank, passing over those that no longer fit."""
        outline = family.outline(size, self.labels)
        columns: list[int] = []
        for column in ranking:
            more = [*columns, column]
            if self._in_time(family, size, more) and self.bill.ram_bytes(outline, more) <= most_bytes:
                columns = more
            if len(columns) == _MOST_FEATURES:
                break
        return columns

    def _in_time(self, family: Sizable, size: int, columns: Sequence[int]) -> bool:
        return self.bill.total_us(family.outline(size, self.labels), columns) <= self._limit_us

    def _least_us(self, family: Sizable) -> float:
        everything = range(len(self.bill.needs))
        smallest = family.outline(family.sizes(len(everything), self.labels)[-1], self.labels)
        choices: list[Sequence[int]] = [everything] if self.fixed else [[column] for column in everything]
        return min(self.bill.total_us(smallest, columns) for columns in choices)
