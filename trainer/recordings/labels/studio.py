"""Reads Label Studio's exports. JSON nests annotations in tasks; JSON-MIN and CSV have a row for each."""

import dataclasses
import json
import re
from collections.abc import Callable, Iterator, Mapping, Sequence
from typing import Any

import numpy as np

from ....edge.errors import InputError
from ...text import counted, listed
from ..headers import LABEL_WORDS, RECORDING_WORDS, SUBJECT_WORDS, word
from .entries import Annotation, Signal, Span
from .times import parse_time

Fields = Mapping[str, Any]

_BOOKKEEPING = {"id", "annotation_id", "annotator", "created_at", "updated_at", "lead_time", "agreement"}
_FILE = re.compile(r"^(/|\w+://)|\.(csv|tsv|txt|json|gz|zip|xlsx?|parquet)$", re.IGNORECASE)


def is_studio_header(header: Sequence[str]) -> bool:
    return "annotation_id" in header or {"id", "annotator"} <= set(header)


def from_json(export: Any, note: Callable[[str], None]) -> list[Annotation]:
    tasks = _records(export if isinstance(export, list) else [export])
    if any(isinstance(task.get("data"), dict) or "annotations" in task for task in tasks):
        return _checked(_nested(tasks, note), note)
    return _checked(_flat(tasks), note)


def from_csv(rows: Sequence[Mapping[str, str]], note: Callable[[str], None]) -> list[Annotation]:
    return _checked(_flat([{key: _unpacked(cell) for key, cell in row.items()} for row in rows]), note)


def _unpacked(cell: str) -> Any:
    if not re.match(r'\[\s*[\[{"\]]|\{\s*"', cell):
        return cell
    try:
        return json.loads(cell)
    except ValueError:
        raise InputError(
            f"the cell that begins {cell[:40]!r} is cut off or damaged. A spreadsheet cuts long cells: "
            "export it again, and do not save it from one."
        ) from None


def _nested(tasks: list[Fields], note: Callable[[str], None]) -> list[Annotation]:
    source = "annotations"
    if not any(task.get(source) for task in tasks) and any(task.get("predictions") for task in tasks):
        source = "predictions"
        note("it has no annotations, so its predictions were used")
    found, cancelled = [], 0
    for number, task in enumerate(tasks, 1):
        data = task.get("data")
        fields = {**(data if isinstance(data, dict) else {}), "upload": _upload(task.get("file_upload"))}
        blank = _blank(fields, task.get("id", number))
        passes = _records(task.get(source))
        kept = [each for each in passes if not each.get("was_cancelled")]
        cancelled += len(passes) - len(kept)
        for each in kept or [{}]:
            values = _records([result.get("value") for result in _records(each.get("result"))])
            found.append(_filled(blank, each, values))
    if cancelled:
        note(f"left out {counted(cancelled, 'cancelled annotation')}")
    return found


def _upload(name: Any) -> str:
    return f"/data/upload/{name.rpartition('/')[2]}" if isinstance(name, str) and name else ""


def _flat(rows: list[Fields]) -> list[Annotation]:
    found = []
    for number, row in enumerate(rows, 1):
        values = [value for field in row.values() for value in _records(_as_list(field))]
        found.append(_filled(_blank(row, row.get("id", number)), row, values))
    if any(each.spans for each in found) or not any(_BOOKKEEPING - {"id"} & set(row) for row in rows):
        return found
    column = _choice_column(rows)
    return [
        dataclasses.replace(each, label=each.label or _text(row.get(column)))
        for each, row in zip(found, rows, strict=True)
    ]


def _choice_column(rows: list[Fields]) -> str:
    """A flat export writes a single choice as bare text, just as it does the task's own fields."""
    columns = dict.fromkeys(
        key
        for row in rows
        for key, value in row.items()
        if isinstance(value, str) and value and not _is_name(key, value)
        if key not in _BOOKKEEPING and word(key) not in SUBJECT_WORDS
    )
    likely = [key for key in columns if word(key) in LABEL_WORDS] or list(columns)
    if len(likely) > 1:
        raise InputError(
            f"any of the fields {listed(likely)} could be the label. "
            "Export the project as JSON, which tells them apart."
        )
    return likely[0] if likely else ""


def _blank(fields: Fields, task: Any) -> Annotation:
    """All that a task says before anyone has annotated it."""
    names = tuple(value for key, value in fields.items() if isinstance(value, str) and _is_name(key, value))
    subject = next((_text(value) for key, value in fields.items() if word(key) in SUBJECT_WORDS), "")
    return Annotation(names=names, subject=subject, task=str(task), signal=next(_signals(fields), None))


def _is_name(key: str, value: str) -> bool:
    return bool(value and (word(key) in RECORDING_WORDS or _FILE.search(value)))


def _signals(fields: Fields) -> Iterator[Signal]:
    for series in _records(list(fields.values())):
        for column in series.values():
            if isinstance(column, list) and len(column) > 1 and {*map(type, column)} <= {int, float}:
                times = np.array(column, dtype=np.float64)
                if np.isfinite(times).all() and (np.diff(times) >= 0).all() and times[-1] > times[0]:
                    yield Signal(float(times[0]), float(times[-1]), len(times))


def _filled(blank: Annotation, annotation: Fields, values: list[Fields]) -> Annotation:
    spans = []
    for value in values:
        label = _joined(next((names for key, names in value.items() if key.endswith("labels")), None))
        if label and "start" in value and "end" in value:
            try:
                start, end = sorted(parse_time(str(value[edge])) for edge in ("start", "end"))
            except InputError as error:
                raise InputError(f"{blank.title}: {error}") from None
            spans.append(Span(start, end, label))
    file_choices = [value.get("choices") for value in values if "start" not in value]
    return dataclasses.replace(
        blank,
        spans=tuple(spans),
        label=_joined([choice for choices in file_choices for choice in _as_list(choices)]),
        ground_truth=annotation.get("ground_truth") is True,
        updated=_text(annotation.get("updated_at") or annotation.get("created_at")),
    )


def _checked(found: list[Annotation], note: Callable[[str], None]) -> list[Annotation]:
    if all(each.is_empty for each in found):
        raise InputError(
            "it holds no labelled span and no choice. In Label Studio, submit the annotations, "
            "then export them as JSON, JSON-MIN or CSV."
        )
    if any(each.spans for each in found) and (choices := [each.label for each in found if each.label]):
        # Beside spans, a choice more often rates the recording than names what is in it.
        note(f"used its spans, and left out its choices for whole files ({listed(sorted(set(choices)))})")
        return [dataclasses.replace(each, label="") for each in found]
    return found


def _joined(names: Any) -> str:
    return "+".join(sorted(set(filter(None, map(_text, _as_list(names))))))


def _text(value: Any) -> str:
    # JSON can spell half a character, which no file or terminal could then take.
    return str(value).strip().encode(errors="replace").decode() if isinstance(value, str | int) else ""


def _as_list(value: Any) -> list[Any]:
    return value if isinstance(value, list) else [value]


def _records(values: Any) -> list[Fields]:
    return [value for value in values if isinstance(value, dict)] if isinstance(values, list) else []
