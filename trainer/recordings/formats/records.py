"""Reads JSON: Edge Impulse's samples, a list of records, a record a line, or an object of columns."""

import json
from collections import Counter
from typing import Any

from ....edge.errors import InputError
from .sheet import LABELS_NOT_SAMPLES, NotRecording, Sheet, cells_of, check_columns


def read(text: bytes) -> Sheet:
    content, cut = _parsed(text)
    if isinstance(content, dict):
        payload = content.get("payload")
        if isinstance(payload, dict) and "values" in payload:
            return _edge_impulse(payload)
        lists = {key: value for key, value in content.items() if isinstance(value, list) and value}
        if len(lists) >= 3 and len({len(value) for value in lists.values()}) == 1:
            return _sheet("JSON", lists)
        content = max(lists.values(), key=len, default=[])
    rows = [_flat(row) for row in content if isinstance(row, dict)]
    if not rows:
        raise NotRecording("is JSON with no list of samples in it, so it is not a recording.")
    if {"annotations", "annotation_id", "predictions"} & rows[0].keys():
        raise NotRecording(LABELS_NOT_SAMPLES)
    keys = list(dict.fromkeys(key for row in rows for key in row))
    check_columns(len(keys))
    sheet = _sheet("JSON", {key: [row.get(key) for row in rows] for key in keys})
    sheet.dropped = +Counter({"a cut-off last line": cut, "a broken line": len(content) - len(rows)})
    return sheet


def _parsed(text: bytes) -> tuple[Any, int]:
    """The content, and whether its last line was cut off."""
    try:
        try:
            return json.loads(text), 0
        except json.JSONDecodeError as error:
            if error.msg != "Extra data":
                raise
        *complete, last = filter(bytes.strip, text.splitlines())
        rows = [json.loads(line) for line in complete]
        return ([*rows, json.loads(last)], 0) if last.rstrip().endswith(b"}") else (rows, 1)
    except (ValueError, RecursionError) as error:
        raise InputError(f"is JSON that is cut off or damaged ({error}). Export it again.") from error


def _flat(record: dict[str, Any]) -> dict[str, Any]:
    flat = {}
    for key, value in record.items():
        if isinstance(value, dict):
            flat.update({f"{key} {inner}": item for inner, item in value.items()})
        elif isinstance(value, list) and len(value) == 3:
            flat.update({f"{key} {axis}": item for axis, item in zip("xyz", value, strict=True)})
        else:
            flat[key] = value
    return flat


def _sheet(kind: str, columns: dict[str, list[Any]]) -> Sheet:
    check_columns(len(columns))
    return Sheet(kind, list(columns), list(map(cells_of, columns.values())))


def _edge_impulse(payload: dict[str, Any]) -> Sheet:
    try:
        headers = [f"{sensor['name']} ({sensor.get('units', '')})" for sensor in payload["sensors"]]
        rows = [row for row in payload["values"] if isinstance(row, list) and len(row) == len(headers)]
        sheet = _sheet("Edge Impulse", {name: [row[at] for row in rows] for at, name in enumerate(headers)})
        sheet.dropped = +Counter({"a broken line": len(payload["values"]) - len(rows)})
        sheet.rate_hz = 1000 / float(payload["interval_ms"]) if payload.get("interval_ms") else None
    except (KeyError, TypeError, AttributeError, ValueError, OverflowError) as error:
        raise InputError(f"is an Edge Impulse sample with a damaged payload ({error!r}).") from error
    return sheet
