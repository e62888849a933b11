"""Defines a sheet: a table as a file holds it, before the meaning of its columns is known."""

from collections import Counter
from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from typing import Any

import pyarrow as pa

from ....edge.errors import InputError
from .packed import check_whole

Cells = Any  # a column: an Arrow array of text, numbers or times

MOST_COLUMNS = 1024
MOST_ROWS = 300_000_000  # 31 days at 100 Hz, and a tenth more
LABELS_NOT_SAMPLES = "holds labels, not samples. Give it with --labels."


class NotRecording(InputError):
    """The file is about something else. In a folder it is skipped."""


@dataclass
class Sheet:
    """`headers` is empty if there are none. `title` is the text above them. `dropped` is by reason.

    Of a long table, `columns` holds the first piece. `rest` gives the others, once, each as a sheet.
    """

    format: str
    headers: list[str]
    columns: list[Cells]
    name: str = ""
    title: str = ""
    rate_hz: float | None = None
    dropped: Counter[str] = field(default_factory=Counter)
    notes: list[str] = field(default_factory=list)
    rest: Iterator["Sheet"] = field(default_factory=lambda: iter(()))

    @property
    def rows(self) -> int:
        return len(self.columns[0]) if self.columns else 0


def first_of(parts: Iterator[Sheet]) -> Sheet:
    """The first part that has rows, followed by the others."""
    sheet = next(parts)
    while not sheet.rows and (following := next(parts, None)):
        sheet = replace(
            sheet, columns=following.columns or sheet.columns, dropped=sheet.dropped + following.dropped
        )
        sheet.notes += following.notes
    return replace(sheet, rest=parts)


def in_memory(sheet: Sheet) -> Sheet:
    """With all its pieces in memory."""
    parts, size = [sheet], 0
    for part in sheet.rest:
        parts.append(part)
        size += sum(column.nbytes for column in part.columns)
        check_whole(size)
    tables = [
        pa.table(part.columns, names=list(map(str, range(len(part.columns)))))
        for part in parts
        if part.columns
    ]
    return replace(
        sheet,
        columns=pa.concat_tables(tables).columns,
        dropped=sum((part.dropped for part in parts), Counter()),
        notes=[note for part in parts for note in part.notes],
    )


def check_rows(count: int) -> None:
    if count > MOST_ROWS:
        raise InputError(
            f"is too large: the limit is {MOST_ROWS:,} samples. Split it into shorter recordings."
        )


def check_columns(count: int) -> None:
    if count > MOST_COLUMNS:
        raise InputError(
            f"has {count:,} columns, and the limit is {MOST_COLUMNS:,}. Export one sample on each row."
        )


def cells_of(values: list[Any]) -> Cells:
    """A column from Python's values. A mixture becomes text."""
    try:
        column = pa.array(values)
        if not pa.types.is_nested(column.type):
            return column
    except (pa.ArrowException, OverflowError, UnicodeError, TypeError):
        pass
    return pa.array(
        [None if value is None else str(value).encode(errors="replace").decode() for value in values],
        pa.string(),
    )
