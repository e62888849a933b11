"""Gives each sample the label of the span that it lies in."""

import dataclasses
from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
from numpy.typing import NDArray

from ...text import counted
from ..columns.values import recoded
from ..recording import Recording
from ..stretches import gap_s
from .clocks import TOLERANCE_S, Edges, step_s
from .entries import Annotation, Entry

Rows = NDArray[np.intp]  # each span's first row, and the row after its last


def rows_of(entry: Entry, edges_s: Edges, recording: Recording) -> Rows:
    """A table's span stops short of its end, unless the recording ends there."""
    time_s = recording.time_s
    closed = isinstance(entry, Annotation) | (edges_s[:, 1] >= time_s[-1] - TOLERANCE_S)
    first = np.searchsorted(time_s, edges_s[:, 0] - TOLERANCE_S)
    after = np.searchsorted(time_s, edges_s[:, 1] + np.where(closed, TOLERANCE_S, -TOLERANCE_S))
    return np.stack([first, np.where(edges_s[:, 1] > edges_s[:, 0], after, first)], axis=1)


def paint(recording: Recording, entry: Entry, edges_s: Edges) -> Recording:
    """Where spans overlap, the one that starts later wins, so one inside another is kept."""
    order = np.lexsort((-edges_s[:, 1], edges_s[:, 0]))
    edges_s, spans = edges_s[order], [entry.spans[index] for index in order]
    rows = rows_of(entry, edges_s, recording)
    labels = [span.label for span in spans]
    notes = []
    if overlap_s := _overlap_s(edges_s.clip(0, recording.duration_s), labels):
        notes.append(f"spans with different labels overlap for {overlap_s:.3g} s; the later start wins")
    slack_s = 2 * step_s(recording)
    beyond = (edges_s[:, 0] < -slack_s) | (edges_s[:, 1] > recording.duration_s + slack_s)
    if cut := int((beyond & (rows[:, 1] > rows[:, 0])).sum()):
        notes.append(f"cut {counted(cut, 'span')} to the recording's {recording.duration_s:.6g} s")
    changes = {
        "labels": _column(recording, entry.label, labels, rows),
        "subjects": _column(recording, entry.subject, [span.subject for span in spans], rows),
    }
    return relabelled(recording, changes, notes)


def throughout(recording: Recording, text: str) -> "pd.Categorical[Any]":
    return _column(recording, text, [], np.empty((0, 2), np.intp))


def relabelled(
    recording: Recording, columns: "dict[str, pd.Categorical[Any]]", notes: Sequence[str] = ()
) -> Recording:
    """With new `labels` and `subjects`. One that is missing throughout leaves the old.

    A count is for a whole set, so the counts go if the new labels begin or end elsewhere.
    """
    changes: dict[str, Any] = {name: column for name, column in columns.items() if column.notna().any()}
    replaced = [
        f"the {name} that it had were replaced"
        for name, column in changes.items()
        if (old := getattr(recording, name)).notna().any() and not old.equals(column)
    ]
    if recording.set_repetitions is not None and "labels" in changes:
        before, after = (np.diff(each.codes) != 0 for each in (recording.labels, changes["labels"]))
        if ((before != after) & (np.diff(recording.time_s) <= gap_s(recording))).any():
            changes["set_repetitions"] = None
            replaced.append("its set_repetitions are not used, since the new labels mark other spans")
    return dataclasses.replace(recording, **changes, warnings=(*recording.warnings, *notes, *replaced))


def _column(recording: Recording, default: str, texts: list[str], rows: Rows) -> "pd.Categorical[Any]":
    names = sorted({default, *texts} - {""})
    code_of = {name: code for code, name in enumerate(names)}
    codes = np.full(len(recording.labels), code_of.get(default, -1), np.min_scalar_type(-1 - len(names)))
    for text, (first, after) in zip(texts, rows, strict=True):
        if text:
            codes[first:after] = code_of[text]
    return recoded(codes, names)


def _overlap_s(edges_s: Edges, labels: list[str]) -> float:
    """The spans come in order of their starts."""
    total_s = counted_to_s = 0.0
    open_until: dict[str, float] = {}
    for (start_s, end_s), label in zip(edges_s.tolist(), labels, strict=True):
        open_until = {name: until_s for name, until_s in open_until.items() if until_s > start_s}
        rival_s = max((until_s for name, until_s in open_until.items() if name != label), default=start_s)
        shared_to_s = min(rival_s, end_s)
        total_s += max(0.0, shared_to_s - max(start_s, counted_to_s))
        counted_to_s = max(counted_to_s, shared_to_s)
        open_until[label] = max(end_s, open_until.get(label, end_s))
    return round(total_s, 3)
