"""Reads a table of counts: how many repetitions each span of each recording holds."""

import csv
import io
import re
import unicodedata
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

import numpy as np

from ...edge.errors import InputError
from ..recordings import Recording
from ..recordings.formats.cells import from_cell
from ..recordings.formats.decoding import to_utf8
from ..recordings.formats.packed import load
from ..recordings.labels.paths import absolute, bare_name
from ..recordings.labels.times import parse_time

_COLUMNS = "recording,start,end,label,count"
# A title may have both words too, but not as cells.
_HEADER = re.compile(
    "".join(rf'(?=(.*[,;\t])?[ "]*{name}[ "]*([,;\t]|$))' for name in ("label", "count")), re.I
)
# What copying leaves behind: a Markdown fence, a terminal's colours, and the padding of a fixed-width field.
_DECORATION = re.compile(r"^```\w*|\x1b\[[\d;]*m|\x00", re.MULTILINE)


class Block(NamedTuple):
    start_s: float
    end_s: float
    label: str
    expected: int


def read_blocks(path: Path, recordings: Sequence[Recording]) -> list[list[Block]]:
    """A row without a recording is about every one. Without a start or an end, it runs to that end.

    Rows about anything else, such as other recordings or a total, are passed over.
    """
    names = [Path(bare_name(str(absolute(recording.path)))).parts for recording in recordings]
    blocks: list[list[Block]] = [[] for _ in recordings]
    try:
        for line, row in _rows(to_utf8(load(path), None)[0].decode()):
            name = Path(bare_name(row.get("recording", "").replace("\\", "/"))).parts
            for own, parts in zip(blocks, names, strict=True):
                if not name or parts[-len(name) :] == name:
                    own.append(_block(line, row))
    except (ValueError, csv.Error) as error:
        raise InputError(
            f"{path}: {str(error).strip().rstrip('.')}. A table of counts has the columns {_COLUMNS}."
        ) from error
    if not any(blocks):
        raise InputError(f"{path}: none of its rows names one of the recordings.")
    return blocks


def check_spelling(path: Path, blocks: Sequence[Sequence[Block]], labels: Sequence[str]) -> None:
    """Refuses a label that is one of `labels`, or its exercise, but for its case or punctuation.

    It would be scored as an exercise that the model always misses.
    """
    known = [*labels, *(label.partition("/")[0] for label in labels)]
    meant = {_letters(label): label for label in known}
    for label in sorted({block.label for own in blocks for block in own} - set(known)):
        if _letters(label) in meant:
            raise InputError(f"{path}: the model has no label {label!r}. Write {meant[_letters(label)]!r}.")


def _letters(label: str) -> str:
    return re.sub(r"[\W_]", "", unicodedata.normalize("NFKC", label).casefold())


def _rows(text: str) -> Iterator[tuple[int, dict[str, str]]]:
    """Each row that says something, by column, with its line's number in the file."""
    lines = list(io.StringIO(_DECORATION.sub("", text), newline=None))
    first = next((at for at, line in enumerate(lines) if _HEADER.match(line)), None)
    if first is None:
        raise InputError("it needs a header with a label and a count" if text.strip() else "it is empty")
    reader = csv.reader(lines[first:], delimiter=max(",;\t", key=lines[first].count), skipinitialspace=True)
    columns = [name.strip().lower() for name in next(reader)]
    if any(columns.count(name) != 1 for name in ("label", "count")):
        raise InputError(f"line {first + 1} needs one column named label, and one named count")
    for cells in reader:
        line = first + reader.line_num
        if "".join(cells[len(columns) :]).strip():
            raise InputError(f"line {line} has more cells than the header. Put quotes round any with a comma")
        if "".join(cells).strip("- \t"):
            yield line, {name: from_cell(cell.strip()) for name, cell in zip(columns, cells, strict=False)}


def _block(line: int, row: dict[str, str]) -> Block:
    # An East Asian keyboard types full-width digits.
    start, end, count = (unicodedata.normalize("NFKC", row.get(key, "")) for key in ("start", "end", "count"))
    try:
        start_s, end_s = parse_time(start) if start else 0, parse_time(end) if end else np.inf
    except InputError as error:
        raise InputError(f"line {line}: {error}") from None
    if not (digits := re.fullmatch(r"(\d{1,9})([.,]0{1,2})?", count)):
        raise InputError(f"line {line} needs a whole count, not {count!r}")
    if end_s <= start_s:
        raise InputError(f"line {line} ends at {end_s:g} s, which is not after its start")
    if not row.get("label"):
        raise InputError(f"line {line} has no label. Name its exercise")
    return Block(start_s, end_s, row["label"], int(digits[1]))
