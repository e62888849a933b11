"""Goes through a sheet's pieces once, and keeps what its columns hold as numbers."""

import itertools
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
import pyarrow as pa
from numpy.typing import NDArray

from .. import pieces
from ..columns.roles import Roles
from ..columns.scales import Vectors
from ..columns.stamps import Clock
from ..columns.values import Names, numbers
from ..formats.sheet import Cells, Sheet, check_rows

_LARGEST_VALUE = 1e9  # beyond this, a number stands for "no reading"


@dataclass
class Readings:
    """One sensor's. `is_complete` marks rows with all three values; `missing` counts what others lack."""

    values: Vectors
    is_complete: NDArray[np.bool_]
    missing: int


@dataclass
class Gathered:
    """`names` has the labels, the people and the sets' counts, each if there is such a column."""

    sensors: list[Readings]
    names: list[Names | None]
    dropped: Counter[str]
    notes: list[str]
    has_more: bool


def gather(sheet: Sheet, roles: Roles, clock: Clock | None) -> Gathered:
    """`clock` has had the first piece, and is given the others."""
    spools = [(pieces.Spool(), pieces.Spool()) for _ in roles.triples]
    missing = [0] * len(spools)
    named = {at: Names() for at in (roles.label, roles.subject, roles.set_repetitions) if at is not None}
    dropped, notes, rows = Counter[str](), [], 0
    for part in itertools.chain([sheet], sheet.rest):
        dropped += part.dropped
        notes += part.notes
        if not part.rows:
            continue
        check_rows(rows := rows + part.rows)
        if clock and part is not sheet:
            clock.add(part.columns)
        for at, names in named.items():
            names.add(part.columns[at])
        useful = np.zeros(part.rows, np.bool_)
        for number, (triple, (values, completes)) in enumerate(zip(roles.triples, spools, strict=True)):
            own = _vectors([part.columns[at] for at in triple.columns])
            readable = np.abs(own) < _LARGEST_VALUE
            is_complete = np.asarray(readable.all(axis=0))
            missing[number] += int((~readable[:, readable.any(axis=0) & ~is_complete]).sum())
            values.append(own.T)
            completes.append(is_complete)
            useful |= is_complete
        _count_useless(part, useful, dropped)
    return Gathered(
        [
            Readings(values.array().T, completes.array(), count)
            for (values, completes), count in zip(spools, missing, strict=True)
        ],
        [None if at is None else named[at] for at in (roles.label, roles.subject, roles.set_repetitions)],
        dropped,
        list(dict.fromkeys(notes)),
        rows > sheet.rows,
    )


def _vectors(columns: Sequence[Cells]) -> Vectors:
    """Single precision stays so, which halves what a long recording keeps on the disk."""
    if all(pa.types.is_float32(column.type) for column in columns):
        return np.stack([column.to_numpy(zero_copy_only=False) for column in columns])
    return np.stack([numbers(column) for column in columns])


def _count_useless(sheet: Sheet, useful: NDArray[np.bool_], dropped: Counter[str]) -> None:
    rows = np.flatnonzero(~useful)
    if not len(rows):
        return
    empty = np.logical_and.reduce(
        [column.take(rows).is_null().to_numpy(zero_copy_only=False) for column in sheet.columns]
    )
    dropped["nothing in it"] += int(empty.sum())
    dropped["a missing or unreadable number"] += int((~empty).sum())
