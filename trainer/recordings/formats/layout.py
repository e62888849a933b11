"""Finds where a table starts in its text, and what separates its cells."""

import csv
import re
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import zip_longest

from ..headers import is_unit, understood
from .sheet import LABELS_NOT_SAMPLES, NotRecording, check_columns

SPACES = " "
COMMENT = ("#", "//", "@", "%")

_SEPARATORS = ("\t", ";", ",", "|", SPACES)
_NUMBER = re.compile(
    r"(?:[-+−]?(?:\d[\d.,]*|[.,]\d+|[1-9]\d{0,2}(?:[ \u00a0\u202f]\d{3}){3,}[\d.,]*)(?:[eE][-+]?\d+)?"
    r"|\(\d[\d.,]*\)|\d[\d.,]*-);?"
)
# Below the header, such as `Sample rate: 50` or `50 Hz`.
_STATEMENT = re.compile(r"(?i)\W*(?:[a-z_ ]{0,20}(?:rate|freq|start|unit|interval|period)|fs\b|[\d.,]+ ?hz)")
_SAMPLED_LINES = 12


@dataclass(frozen=True)
class Layout:
    """The rows begin at line `first`, counted from 0. `strays` are broken rows before that."""

    separator: str
    headers: list[str]
    width: int
    first: int
    strays: int = 0


def split(line: str, separator: str) -> list[str]:
    if separator == SPACES:
        return re.findall(r'"[^"]*"|\S+', line, re.ASCII)
    if '"' not in line:
        return line.split(separator)
    try:
        return next(csv.reader([line], delimiter=separator, skipinitialspace=True))
    except csv.Error:
        return line.split(separator)


def numbers_in(cells: Sequence[str]) -> int:
    return sum(1 for cell in cells if _NUMBER.fullmatch(cell.strip(' "\t')))


def is_comment(line: str) -> bool:
    return line.lstrip(' "').startswith(COMMENT)


def find_layout(lines: Sequence[str]) -> Layout:
    """From a file's first lines. The separator is the one that leaves the most numbers."""
    filled = [line for line in lines if line.strip(' \t,;|"') and not is_comment(line)]
    if filled and "annotation_id" in filled[0]:
        raise NotRecording(LABELS_NOT_SAMPLES)
    sample = filled[:: max(1, len(filled) // _SAMPLED_LINES)] + filled[-2:]
    candidates = [each for each in _SEPARATORS if any(each in line for line in sample)] or [","]
    if _numbers_in_rows(sample, "\t")[0] > 2 * len(sample):
        candidates = [each for each in candidates if each != SPACES]  # they are in its text
    separator = max(candidates, key=lambda each: _numbers_in_rows(sample, each))
    rows = [cells for line in sample if numbers_in(cells := split(line, separator)) >= 3]
    if not rows:
        raise NotRecording(_without_rows(filled))
    width = Counter(map(len, rows)).most_common(1)[0][0]
    check_columns(width)
    first = next(
        at
        for at, line in enumerate(lines)
        if not is_comment(line) and len(cells := split(line, separator)) == width and numbers_in(cells) >= 3
    )
    above = [_headings(line, separator) for line in lines[:first]]
    if separator == SPACES:
        above = [cells if len(cells) <= 2 * width + 1 else [] for cells in above]  # a sentence is no header
    at = max(reversed(range(first)), key=lambda at: understood(above[at]), default=None)
    if at is not None and understood(above[at]) < 3:
        at = _unknown_header(above, lines, width) if separator != SPACES else None
    if at is None:
        strays = sum(numbers_in(cells) > len(cells) / 2 for cells in above)
        return Layout(separator, [], width, first, strays)
    headers = above[at]
    for below in range(at + 1, min(at + 3, first)):
        if sum(map(is_unit, above[below])) >= 3:
            headers, at = with_units(headers, above[below]), below
            break
    while at + 1 < first and _STATEMENT.match(lines[at + 1]):
        at += 1
    while len(headers) > width and not headers[-1]:
        headers.pop()
    width = max(width, len(headers))
    check_columns(width)
    return Layout(separator, headers + [""] * (width - len(headers)), width, at + 1)


def _numbers_in_rows(lines: Sequence[str], separator: str) -> tuple[int, bool]:
    """A title's stray numbers do not count. Spaces come last, since they pad other separators too."""
    counts = (numbers_in(split(line, separator)) for line in lines)
    return sum(count for count in counts if count >= 3), separator != SPACES


def with_units(headers: Sequence[str], units: Sequence[str]) -> list[str]:
    """Joins a line of units to the headings above it."""
    bare = [re.sub(r"[()\[\]]", "", unit) for unit in units]
    return [f"{name} ({unit})" if unit else name for name, unit in zip_longest(headers, bare, fillvalue="")]


def _headings(line: str, separator: str) -> list[str]:
    line = line.lstrip("#%/ ")
    if separator == SPACES:
        # A unit in brackets belongs to the word before it.
        line = re.sub(r" +(?=[(\[])", "", line)
    return [cell.strip().strip('"').strip() for cell in split(line, separator)]


def _unknown_header(above: list[list[str]], lines: Sequence[str], width: int) -> int | None:
    """Names that only --columns can explain: the last line of words that is as wide as the rows."""
    for at in reversed(range(len(above))):
        cells = above[at]
        if sum(map(bool, cells)) >= max(3, width - 1) and not numbers_in(cells) and not is_comment(lines[at]):
            return at
    return None


def _without_rows(lines: Sequence[str]) -> str:
    if any(re.search(r"(?i)start.*end.*label", line) for line in lines[:3]):
        return LABELS_NOT_SAMPLES
    if any(understood(split(line, each)) >= 3 for line in lines[:3] for each in _SEPARATORS):
        return "has a header, but no row of numbers. Record or export it again."
    return "is not a recording: it has no rows of three numbers or more."
