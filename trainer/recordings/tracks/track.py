"""Splits a sheet into tracks: each sensor's samples and times, still in the file's units."""

import dataclasses
from collections import Counter
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray
from pyarrow import compute

from ....edge.errors import InputError
from ...text import listed
from .. import pieces
from ..columns.apps import App, Metadata, app_of
from ..columns.layouts import recognised
from ..columns.roles import Triple, roles_of, unused_note
from ..columns.scales import Vectors
from ..columns.stamps import Seconds
from ..columns.values import Names, as_text
from ..formats.sheet import NotRecording, Sheet, in_memory
from ..headers import parse, sensor_named, tokens, word
from ..hints import Hints
from .clock import Timeline
from .gathering import Readings, gather
from .timing import clock_of, timing_of
from .zeros import drop_sleep, refuse_counts

_SENSOR_COLUMNS = ("sensor", "sensortype", "sensorname", "type", "name")


@dataclass(frozen=True)
class Table:
    """What a sheet's tracks share. `needs` pairs what it does not say with the option that would."""

    name: str
    app: App
    time_unit: str
    headers: list[str]
    origin_s: float
    start_s: float
    labels: Names | None
    subjects: Names | None
    set_repetitions: Names | None
    dropped: Counter[str]
    notes: list[str]
    needs: list[tuple[str, str]]
    timed_rows: int


@dataclass(frozen=True, eq=False)
class Track:
    """`rows` are the sheet's rows that have all three values; `missing` counts the cells that others lack."""

    table: Table
    triple: Triple
    rows: NDArray[np.intp]
    seconds: Seconds
    values: Vectors
    missing: int

    @property
    def headings(self) -> list[str]:
        headers = self.table.headers
        return [(headers[at] if headers else "") or f"column {at + 1}" for at in self.triple.columns]


def by_sensor(sheet: Sheet) -> list[Sheet]:
    """A table with a column that names each row's sensor becomes a sheet for each sensor."""
    words = [word(header) for header in sheet.headers]
    at = next((words.index(name) for name in _SENSOR_COLUMNS if name in words), None)
    if at is None or not any(parse(header).axis and not parse(header).sensor for header in sheet.headers):
        return [sheet]
    column = as_text(sheet.columns[at])
    names = column.drop_null().unique().to_pylist()
    if len(names) > 64 or not any(sensor_named(tokens(name))[0] in ("acc", "lin") for name in names):
        return [sheet]
    sheet, sheets = in_memory(sheet), []
    column = as_text(sheet.columns[at])
    for name in column.drop_null().unique().to_pylist()[:64]:
        rows = compute.equal(column, name)
        columns = [each.filter(rows) for each in sheet.columns]
        kept = [index for index, each in enumerate(columns) if each.null_count < len(each)]
        headers = [sheet.headers[index] for index in kept]
        sheets.append(
            dataclasses.replace(sheet, name=name, headers=headers, columns=[columns[index] for index in kept])
        )
    return sheets


def tracks_of(sheet: Sheet, metadata: Metadata, hints: Hints) -> list[Track]:
    if not sheet.rows:
        raise NotRecording("has no row of numbers. Record or export it again.")
    sheet = recognised(sheet)
    roles, app = roles_of(sheet, hints.columns), app_of(sheet, metadata)
    clock, stamps = clock_of(sheet, roles, app, hints)
    found = gather(sheet, roles, clock)
    if clock and found.has_more and not (stamps := clock.stamps()).unit:
        stamps = None
    timing = timing_of(sheet, roles, app, hints, stamps, found)
    line = timing.line
    for triple, sensor in zip(roles.triples, found.sensors, strict=True):
        if triple.sensor == "acc" and not app.lacks_gravity:
            if not (hints.acc_unit or triple.unit or app.acc_unit):
                refuse_counts(sensor.values, line)
            drop_sleep(sensor.values, line, keep_falls=app.name == "plain")
    labels, subjects, set_repetitions = found.names
    table = Table(
        sheet.name,
        app,
        timing.unit,
        sheet.headers,
        timing.origin_s,
        timing.start_s,
        labels,
        subjects,
        set_repetitions,
        found.dropped + line.dropped,
        [*found.notes, *roles.notes, *timing.notes, *line.notes],
        timing.needs,
        len(line.rows),
    )
    tracks = [_track(table, *pair, line) for pair in zip(roles.triples, found.sensors, strict=True)]
    for empty in (track for track in tracks if not len(track.rows) and track.triple.sensor in ("acc", "gyr")):
        table.notes.append(f"{unused_note(empty.headings)}: no row has all three")
    moving = [track for track in tracks if track.triple.sensor in ("acc", "lin")]
    if moving and not any(len(track.rows) for track in moving):
        cells = as_text(sheet.columns[moving[0].triple.columns[0]][:100]).drop_null()
        if len(cells):
            raise InputError(
                f"has no row with three numbers in {listed(map(repr, moving[0].headings))}, which hold the "
                f"likes of {cells[0].as_py()[:40]!r}. Export bare numbers."
            )
    return [track for track in tracks if len(track.rows)]


def _track(table: Table, triple: Triple, sensor: Readings, line: Timeline) -> Track:
    rows, seconds, count = line.rows, line.seconds, len(line.rows)
    lacking = np.concatenate([~sensor.is_complete[rows[span]] for span in pieces.spans(count)])
    if lacking.any():
        rows, seconds = pieces.without(rows, lacking), pieces.without(seconds, lacking)
    elif count == len(sensor.is_complete) and not pieces.count_of(
        count, lambda span: pieces.steps(rows, span) < 0
    ):
        return Track(table, triple, rows, seconds, sensor.values, 0)
    return Track(table, triple, rows, seconds, pieces.taken(sensor.values.T, rows).T, sensor.missing)
