"""Divides data into folds, for every task: by person if it can, else by recording, else by time."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ..recordings import Recording
from ..recordings.stretches import stretches
from .truth import Indices

FOLDS = 5
_WORDS = {"person": "people", "recording": "recordings", "time": "blocks of time"}

# For each recording, the intervals in seconds that one fold holds out. Each includes its end.
HeldOut = list[list[tuple[float, float]]]
ENTIRE_RECORDING = [(-1.0, math.inf)]


class Items(Protocol):
    """Windows or stretches, in order of recording and time. A label or a person that is not known is -1."""

    @property
    def label(self) -> Indices: ...
    @property
    def person(self) -> Indices: ...
    @property
    def recording(self) -> NDArray[np.int64]: ...


@dataclass(frozen=True)
class Split:
    """`fold` says which fold holds each item out, or is -1 if none does.

    `untestable` lists the labels that only one person or recording has: no fold can both learn and test one.
    """

    by: str
    fold: Indices
    untestable: list[int]

    @property
    def count(self) -> int:
        return int(self.fold.max()) + 1


@dataclass(frozen=True)
class StreamSplit:
    """A split of whole recordings, for the tasks that are scored on their events."""

    by: str
    folds: list[HeldOut]
    untestable: list[str]


@dataclass(frozen=True)
class _Stretches:
    label: Indices
    person: Indices
    recording: NDArray[np.int64]


def split(items: Items) -> Split:
    """The strictest split in which most labels can be both learnt and held out."""
    return _by_group(items) or Split(
        "time", np.unique(_blocks(items.label, FOLDS), return_inverse=True)[1], []
    )


def split_streams(recordings: Sequence[Recording], labels: Sequence[str]) -> StreamSplit:
    """Like `split`. A recording of several people is divided where the person changes."""
    table = pd.concat(
        [
            own.assign(recording=number, start_s=np.append(-1, each.time_s[own["first"][1:] - 1]))
            for number, each in enumerate(recordings)
            for own in [stretches(each)]
        ]
    )
    label = pd.Index(list(labels)).get_indexer(pd.Index(table["label"]))
    person = pd.factorize(table["subject"], sort=True)[0]
    found = _by_group(_Stretches(label, person, table["recording"].to_numpy()))
    if found is None:
        edges = [np.linspace(0, each.duration_s + 1, FOLDS + 1).tolist() for each in recordings]
        return StreamSplit("time", [[[(own[at], own[at + 1])] for own in edges] for at in range(FOLDS)], [])
    folds: list[HeldOut] = [[[] for _ in recordings] for _ in range(found.count)]
    for number in range(len(recordings)):
        own = (table["recording"] == number).to_numpy()
        changes = np.flatnonzero(np.diff(found.fold[own], prepend=-2))
        starts_s = table["start_s"].to_numpy()[own][changes].tolist()
        for fold, *interval in zip(
            found.fold[own][changes], starts_s, [*starts_s[1:], math.inf], strict=True
        ):
            if fold >= 0:
                folds[fold][number].append((interval[0], interval[1]))
    return StreamSplit(found.by, folds, [labels[index] for index in found.untestable])


def with_background(
    split: StreamSplit, recordings: Sequence[Recording], background: Sequence[Recording]
) -> list[HeldOut]:
    """The folds, each with an entry for the background's recordings after those for `recordings`.

    Background is held out with its person. People who are only in the background are dealt in turn.
    """
    fold_of = {
        name: number
        for number, fold in enumerate(split.folds if split.by == "person" else ())
        for recording, intervals in zip(recordings, fold, strict=True)
        for first_s, last_s in intervals
        for name in recording.subjects[(first_s < recording.time_s) & (recording.time_s <= last_s)]
        .dropna()
        .unique()
    }
    people = [list(each.subjects.dropna().unique()) or [at] for at, each in enumerate(background)]
    others = [name for name in dict.fromkeys(name for own in people for name in own) if name not in fold_of]
    fold_of |= {name: at % len(split.folds) for at, name in enumerate(others)}
    return [
        [*fold, *(ENTIRE_RECORDING * any(fold_of[name] == number for name in own) for own in people)]
        for number, fold in enumerate(split.folds)
    ]


def described(by: str, folds: int) -> dict[str, str]:
    """The keys of a report that say what was held out."""
    if not folds:
        return {"split": "none", "split_detail": "nothing was held out"}
    return {"split": by, "split_detail": f"{_WORDS[by]} that training never saw, over {folds} folds"}


def untestable_warning(label: str, by: str) -> str:
    return (
        f"{label!r} comes from one {by} only, so no fold can both learn and test it. The score leaves it "
        "out, and may be optimistic"
    )


def apart_from(ends: NDArray[np.int64], held_out: NDArray[np.bool_], reach_samples: int) -> NDArray[np.bool_]:
    """Of the windows with these ends, those that share no sample with any that is held out."""
    held = ends[held_out]
    nearby = np.searchsorted(held, ends + reach_samples) - np.searchsorted(
        held, ends - reach_samples, "right"
    )
    return np.asarray(nearby == 0)


def within(
    held_out: HeldOut,
    recording: Indices,
    time_s: NDArray[Any],
    before_s: float = 0,
    after_s: float = 0,
) -> NDArray[np.bool_]:
    """Of the examples with these recordings and times, those in what is held out or within these margins."""
    found = np.zeros(len(time_s), dtype=bool)
    for number, intervals in enumerate(held_out):
        for first_s, last_s in intervals:
            found |= (recording == number) & (first_s - before_s < time_s) & (time_s <= last_s + after_s)
    return found


def _by_group(items: Items) -> Split | None:
    """Whole people, or else whole recordings. None if most labels come from only one of either."""
    labels = np.unique(items.label[items.label >= 0])
    candidates = [("recording", items.recording)]
    if len(np.unique(items.person[items.person >= 0])) > 1:
        candidates.insert(0, ("person", _people(items)))
    for by, groups in candidates:
        untestable = [int(label) for label in labels if len(np.unique(groups[items.label == label])) < 2]
        if 2 * len(untestable) < len(labels):
            shared = (items.label >= 0) & ~np.isin(items.label, untestable)
            names, group = np.unique(groups, return_inverse=True)
            fold_of = np.full(len(names), -1, dtype=np.intp)
            fold_of[group[shared]] = _deal(groups[shared], items.label[shared])
            return Split(by, fold_of[group], untestable)
    return None


def _people(items: Items) -> NDArray[np.int64]:
    """An unnamed item is the neighbouring person's. A recording that names nobody is a person of its own."""
    named = pd.Series(items.person).where(items.person >= 0)
    filled = named.groupby(items.recording).ffill().groupby(items.recording).bfill()
    return np.where(filled.notna(), filled, -1 - items.recording).astype(np.int64)


def _deal(groups: NDArray[np.int64], labels: Indices) -> Indices:
    """Deal whole groups in turn, each to the fold that has its labels from the fewest groups so far."""
    group_index = np.unique(groups, return_inverse=True)[1]
    has = np.zeros((group_index.max() + 1, labels.max() + 1), dtype=np.intp)
    has[group_index, labels] = 1
    dealt = np.zeros((min(FOLDS, len(has)), has.shape[1]), dtype=np.intp)
    fold_of = np.empty(len(has), dtype=np.intp)
    for group, own in enumerate(has):
        fold_of[group] = np.lexsort((dealt.sum(axis=1), dealt @ own))[0]
        dealt[fold_of[group]] += own
    return fold_of[group_index]


def _blocks(labels: Indices, count: int) -> Indices:
    """Cut each label's windows, in order of time, into `count` blocks."""
    fold = np.empty(len(labels), dtype=np.intp)
    for label in np.unique(labels):
        rows = np.flatnonzero(labels == label)
        fold[rows] = np.arange(len(rows)) * count // len(rows)
    return fold


def stratified_rows(labels: Indices, limit: int | None, random: np.random.RandomState) -> Indices:
    """Draw at most `limit` row numbers, ascending, with each class in proportion.

    Every class keeps two rows, if it has them, even where that takes more than `limit`.
    """
    if limit is None or len(labels) <= limit:
        return np.arange(len(labels))
    # The i-th row drawn from a class of n queues at (i + 0.5) / n, so any prefix is in proportion.
    place = np.empty(len(labels))
    for label in np.unique(labels):
        members = random.permutation(np.flatnonzero(labels == label))
        place[members] = (np.arange(len(members)) + 0.5) / len(members)
        place[members[:2]] = 0
    return np.sort(np.argsort(place, kind="stable")[: max(limit, np.count_nonzero(place == 0))])
