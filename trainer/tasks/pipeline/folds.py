"""Fits the model to keep and one for each fold, and replays to each fold's model what it never saw."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TypeVar

import numpy as np
from joblib import delayed
from numpy.typing import NDArray
from threadpoolctl import threadpool_limits

from ....edge.model import Model
from ...recordings import Recording
from ...validation.jobs import counted
from ...validation.splits import HeldOut
from ..base import Progress
from .fitting import Trained

Result = TypeVar("Result")


@dataclass(frozen=True)
class Division:
    """The rows of the table of examples that a model learns from, and the times that it must not see."""

    learnt: NDArray[np.bool_]
    held_out: HeldOut


@dataclass(frozen=True)
class Fold(Division):
    trained: Trained


def fit_folds(
    fit: Callable[[Division], Trained], kept: Division, divisions: Sequence[Division], progress: Progress
) -> tuple[Trained, list[Fold]]:
    """The model to keep, and the folds. `fit` runs in other processes."""
    jobs = [delayed(_on_one_thread)(fit, division) for division in (kept, *divisions)]
    trained, *others = counted("Selecting and fitting", jobs, progress)
    return trained, [
        Fold(each.learnt, each.held_out, own) for each, own in zip(divisions, others, strict=True)
    ]


def replayed(
    run: Callable[[Model, Recording], Result],
    folds: Sequence[Fold],
    recordings: Sequence[Recording],
    progress: Progress,
) -> Iterator[tuple[Fold, int, Result]]:
    """Runs each fold's integer model on each recording that it holds any of out, and gives that one's number.

    The model runs on all of the recording, so the caller keeps only what lies in `fold.held_out[number]`.
    """
    cases = [
        (fold, number, model)
        for fold in folds
        for model in [fold.trained.model()]
        for number in range(len(recordings))
        if fold.held_out[number]
    ]
    jobs = [delayed(run)(model, recordings[number]) for _, number, model in cases]
    for (fold, number, _), result in zip(cases, counted("Scoring", jobs, progress), strict=True):
        yield fold, number, result


def _on_one_thread(fit: Callable[[Division], Trained], division: Division) -> Trained:
    """Sums that are split among threads come out differently on each machine."""
    with threadpool_limits(1):
        return fit(division)
