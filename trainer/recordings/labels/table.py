"""Reads a table of labels: start, end and label, and perhaps the recording and the person."""

import re
import unicodedata
from collections.abc import Callable, Sequence
from typing import NamedTuple

from ....edge.errors import InputError
from ...text import counted
from ..formats.cells import from_cell
from ..headers import LABEL_WORDS, RECORDING_WORDS, SUBJECT_WORDS, word
from .clocks import PER_SECOND
from .entries import Entry, Scale, Span
from .times import is_number, parse_time

Line = tuple[int, list[str]]  # its number in the file, and its cells

_ROLES = {
    "start": "start|begin|onset|from",
    "end": "end|stop|offset|finish|until|to",
    "duration": "duration|length",
}
_UNITS = {
    "s": "s|secs?|seconds?",
    "ms": "ms|millis(?:econds?)?",
    "us": "us|μs|micros(?:econds?)?",
    "ns": "ns|nanos(?:econds?)?",
    "min": "min(?:utes?|s)?",
    "sample": "samples?|index|idx|rows?",
}
_PER_SECOND = {**PER_SECOND, "min": 1 / 60}
_FILLER = "(?:t|time|timestamp|date|datetime|label)?"


class _Column(NamedTuple):
    position: int
    unit: str = ""


def is_table_header(cells: Sequence[str]) -> bool:
    roles = set(_columns(cells))
    timed = {"start", "label"} <= roles and bool(roles & {"end", "duration"})
    is_per_recording = "recording" in roles and bool(roles & {"label", "subject"}) and not roles & set(_ROLES)
    return timed or is_per_recording


def is_bare_row(cells: Sequence[str]) -> bool:
    """Audacity and others write start, end and label under no header."""
    return len(cells) == 3 and all(map(is_number, cells[:2])) and not is_number(cells[2])


def from_lines(header: Sequence[str], lines: Sequence[Line], note: Callable[[str], None]) -> list[Entry]:
    """An entry for each recording and person."""
    columns = _columns(header)
    spans: dict[tuple[str, str], list[Span]] = {}
    wholes: dict[Entry, None] = {}
    unlabelled, dated = 0, False
    for number, cells in lines:
        if any(cells[len(header) :]):
            raise InputError(
                f"line {number} has {len(cells)} cells, and the header has {len(header)}. "
                "Put quotes round a label or a number that holds the separator."
            )
        row = {role: "".join(cells[at : at + 1]) for role, (at, _) in columns.items()}
        name, subject, label = (
            unicodedata.normalize("NFC", from_cell(row.get(role, "")))
            for role in ("recording", "subject", "label")
        )
        timed = any(row.get(role) for role in _ROLES)
        if "recording" in row and not name:
            raise InputError(f"line {number} names no recording. Repeat the name on each of its rows.")
        if timed and label:
            spans.setdefault((name, subject), []).append(_span(number, row, columns, label))
            dated |= not is_number(row["start"])
        elif name and not timed and (label or subject):
            wholes[Entry((name,), label=label, subject=subject)] = None
        elif label:
            raise InputError(f"line {number} has no start and end. Fill them in, or remove the line.")
        else:
            unlabelled += 1
    if not spans and not wholes:
        raise InputError("it has no row with a label. Add a row such as 0,12.5,walk under its header.")
    if unlabelled:
        note(f"left out {counted(unlabelled, 'row')} with no label")
    unit = columns["start"].unit if spans else ""
    scale = Scale.SAMPLES if unit == "sample" else Scale.SECONDS if unit or dated else Scale.UNSTATED
    timed_entries = [
        Entry((name,) if name else (), tuple(own), subject=subject, scale=scale)
        for (name, subject), own in spans.items()
    ]
    return [*timed_entries, *wholes]


def _columns(header: Sequence[str]) -> dict[str, _Column]:
    words = [word(cell) for cell in header]
    found = {}
    for role, known in (("recording", RECORDING_WORDS), ("subject", SUBJECT_WORDS), ("label", LABEL_WORDS)):
        if name := next((name for name in known if name in words), None):
            found[role] = _Column(words.index(name))
    units = "|".join(f"(?P<{unit}>{spellings})" for unit, spellings in _UNITS.items())
    for role, names in _ROLES.items():
        for position, name in enumerate(words):
            if match := re.fullmatch(f"{_FILLER}(?:{names}){_FILLER}(?:in)?(?:{units})?", name):
                found.setdefault(role, _Column(position, match.lastgroup or ""))
    return found


def _span(number: int, row: dict[str, str], columns: dict[str, _Column], label: str) -> Span:
    def value(role: str) -> float:
        unit = columns[role].unit or columns["start"].unit
        try:
            return parse_time(row[role]) / (_PER_SECOND.get(unit, 1) if is_number(row[role]) else 1)
        except InputError as error:
            raise InputError(f"line {number}: its {role} {error}") from None

    start = value("start")
    end = value("end") if "end" in row else start + value("duration")
    if end < start:
        raise InputError(f"line {number} ends before it starts. Correct its times.")
    return Span(start, end, label)
