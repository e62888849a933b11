"""Gives a sheet's rows their times: from its best clock, or else from its rate."""

import math
from dataclasses import dataclass, field

import numpy as np

from .. import pieces
from ..columns.apps import App
from ..columns.layouts import COUNTS_CURE
from ..columns.roles import Roles
from ..columns.spellings import is_date, is_spelled
from ..columns.stamps import Clock, Stamps
from ..columns.values import as_text
from ..formats.sheet import NotRecording, Sheet
from ..hints import Hints
from ..units import CURES, Unit, from_option, unit
from .clock import COARSE_S, Timeline, repaired, ticks_of
from .gathering import Gathered

_LONGEST_TICK_S = 90
_LONGEST_STEP_S = 2


@dataclass
class Timing:
    """The line's seconds count from `origin_s`. `start_s` is the stated date of a clock that starts at 0.

    `needs` pairs what the sheet does not say with the option that would.
    """

    line: Timeline
    unit: str = ""
    origin_s: float = 0.0
    start_s: float = 0.0
    notes: list[str] = field(default_factory=list)
    needs: list[tuple[str, str]] = field(default_factory=list)


def clock_of(sheet: Sheet, roles: Roles, app: App, hints: Hints) -> tuple[Clock | None, Stamps | None]:
    """The likeliest clock, unless another is much finer: a spreadsheet rounds long numbers away.

    The stamps are those of the sheet's first piece.
    """
    given = from_option("time", hints.time_unit) if hints.time_unit else None
    clocks = roles.clocks[:8]
    date = next((at for at, _ in clocks if is_date(sheet.columns[at])), None) if len(clocks) > 1 else None
    if len(clocks) > 1:
        distinct = [len(as_text(sheet.columns[at][:500]).unique()) for at, _ in clocks]
        clocks = [clock for clock, count in zip(clocks, distinct, strict=True) if 2 * count > max(distinct)]
    for at, name in clocks:
        stated: Unit | None = given or (unit(name) if name else app.time_unit)
        is_time_of_day = is_spelled(sheet.columns[at]) and " " not in str(sheet.columns[at][0]).strip(
            " APMapm"
        )
        clock = Clock(
            sheet.columns,
            at,
            date if is_time_of_day and "T" not in str(sheet.columns[at][0]) else None,
            stated,
            app.rate_hz,
        )
        if (stamps := clock.stamps()).unit:
            return clock, stamps
    return None, None


def timing_of(
    sheet: Sheet, roles: Roles, app: App, hints: Hints, stamps: Stamps | None, found: Gathered
) -> Timing:
    completes = [sensor.is_complete for sensor in found.sensors]
    rows = pieces.where(
        len(completes[0]), lambda span: np.logical_or.reduce([each[span] for each in completes])
    )
    if not len(rows):
        raise NotRecording("has no row with all three axes of a sensor. Record or export it again.")
    if not stamps:
        return _by_rate(rows, app, hints, _why_unusable(sheet, roles))
    if fault := _too_coarse(stamps, hints):
        return _by_rate(rows, app, hints, fault, stamps.origin_s + float(np.nanmin(stamps.seconds[:400_000])))
    line = Timeline(rows, pieces.selected(stamps.seconds, rows))
    line.drop(pieces.mapped(len(rows), lambda span: np.isnan(line.seconds[span])), "no readable time")
    if not len(line.rows):
        raise NotRecording("has no row with both a time and a sample. Record or export it again.")
    labels, subjects, _ = found.names
    takes = (
        [each.indices for each in (subjects, labels) if each] if subjects and len(subjects.texts) > 1 else []
    )
    untimed, line = line.dropped, repaired(line.rows, line.seconds, takes)
    line.dropped = untimed + line.dropped
    if app.name != "plain" and not hints.time_unit:
        _refuse_summaries(line)
    notes = list(stamps.notes)
    if stamps.assumed:
        notes.append(f"took its time to be in {stamps.unit} (--time-unit changes that)")
    if hints.input_rate_hz:
        notes.append("has times of its own, so --input-rate is not used (--columns time=- leaves them out)")
    start_s = app.start_s if abs(stamps.origin_s + line.seconds[0]) < 1 else 0.0
    return Timing(line, stamps.unit, stamps.origin_s, start_s, notes)


def _why_unusable(sheet: Sheet, roles: Roles) -> str:
    if not roles.clocks:
        return ""
    cells = as_text(sheet.columns[roles.clocks[0][0]][:100]).drop_null()
    return (
        f"its time column holds the likes of {cells[0].as_py()[:40]!r}"
        if len(cells)
        else "its time column is empty"
    )


def _too_coarse(stamps: Stamps, hints: Hints) -> str:
    """Rows can be spread over whole minutes only if one of those is complete."""
    if np.count_nonzero(np.diff(stamps.seconds[:1000]) > 0) > 500:
        return ""
    count, tick_s = ticks_of(stamps.seconds)
    if (
        tick_s < COARSE_S
        or 5 * count > min(len(stamps.seconds), 400_000)
        or np.isnan(stamps.seconds[:400_000]).all()
    ):
        return ""
    if count == 1:
        return "all its rows have the same time"
    if tick_s > _LONGEST_TICK_S:
        return f"its times are rounded to {tick_s:,.0f} s, as a spreadsheet saves long numbers"
    return (
        "its times are whole minutes, as a spreadsheet saves them" if count < 3 or hints.input_rate_hz else ""
    )


def _by_rate(rows: pieces.Rows, app: App, hints: Hints, fault: str, origin_s: float = 0.0) -> Timing:
    """`fault` says what is wrong with the sheet's time column, if it has one."""
    rate_hz, notes, needs = hints.input_rate_hz or app.rate_hz or 0.0, [], []
    if not 0.01 <= rate_hz < math.inf:
        cure = "--input-rate HZ" + (f" or {CURES['time']}" if fault else "")
        needs.append((f"usable times ({fault})" if fault else "a time column", cure))
        rate_hz = 1
    elif not hints.input_rate_hz:
        lack = f"has no usable times ({fault})" if fault else "has no times"
        notes.append(f"{lack}; took the {rate_hz:.4g} Hz that it states (--input-rate changes that)")
    # A row that cannot be read still took its time.
    line = Timeline(rows, pieces.mapped(len(rows), lambda span: rows[span] / rate_hz))
    return Timing(line, origin_s=app.start_s or origin_s, notes=notes, needs=needs)


def _refuse_summaries(line: Timeline) -> None:
    step_s = float(np.median(np.diff(line.seconds[:4000]))) if len(line.rows) > 3 else 0
    if step_s >= _LONGEST_STEP_S:
        raise NotRecording(
            f"has a row for every {step_s:.3g} s, so it seems to hold summaries or counts for epochs, not "
            f"samples. {COUNTS_CURE}"
        )
