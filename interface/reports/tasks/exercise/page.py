"""Builds an exercise model's page: its scores, and one session with its sets and repetitions marked."""

import contextlib
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator

from .....edge.errors import InputError
from .....export.bench import battery
from .....trainer.tasks.exercise.scoring import Event
from .....trainer.tasks.exercise.training import Diagnostics
from ....io import feedback
from ... import svg
from ...decimate import envelope
from ...page import render
from ...palette import label_colour
from . import plots

_GAP_S = 1.0
_CLOSE_UPS = 4
_AROUND_S = 4


def page(name: str, report: Mapping[str, Any], diagnostics: Diagnostics) -> bytes:
    numbers = {label: number for number, label in enumerate(report["labels"], 1)}
    sets = [event for event in diagnostics.events if event["type"] == "set"]
    first_of = {event["label"]: event for event in reversed(sets)}
    shown = sorted(first_of.values(), key=lambda event: event["start"])[:_CLOSE_UPS]
    return render(
        "tasks/exercise/page.html",
        title=name,
        report=report,
        numbers=numbers,
        sensors=_sensors(report, diagnostics) if report["sets"] else [],
        battery_mah=battery.BATTERY_MAH,
        recording=Path(diagnostics.recording.path).name,
        is_held_out=diagnostics.is_held_out,
        session=_session(diagnostics, sets, numbers),
        close_ups=[
            {**event, "true": _true_label(diagnostics, event), "plot": _close_up(diagnostics, event, numbers)}
            for event in shown
        ],
    )


def _sensors(report: Mapping[str, Any], diagnostics: Diagnostics) -> list[dict[str, Any]]:
    """For each way of using the gyroscope, the scores and the battery's life."""

    def way(name: str, scores: Mapping[str, Any], own: Mapping[str, Any], is_gated: bool) -> dict[str, Any]:
        width, cpu_ms = 6 if own["gyroscope"] else 3, own["predicted_cpu_ms_per_s"]
        hours = battery.hours(width, own["rate_hz"], cpu_ms, is_gated=is_gated, rests=True)
        return {**scores, "name": name, "battery_hours": hours}

    if not report["gyroscope"]:
        return [way("None: this model", report, report, False)]
    ways = [way("Always on: this model", report, report, False)]
    if report["gate"]:
        ways = [
            way("Always on", diagnostics.score_ungated(feedback.progress), report, False),
            way("On while the arm moves: this model", report, report, True),
        ]
    with contextlib.suppress(InputError):  # some exercises show only as rotation
        plain = diagnostics.train_without_gyro(feedback.progress)
        ways.append(way("None: trained with --no-gyro", plain, plain, False))
    return ways


def _true_label(diagnostics: Diagnostics, event: Event) -> str | None:
    """Of the true set that overlaps it most."""
    overlaps = [
        (min(end_s, event["end"]) - max(start_s, event["start"]), label)
        for start_s, end_s, label, _ in diagnostics.true
    ]
    overlap_s, label = max(overlaps, default=(0, ""))
    return label if overlap_s > 0 else None


def _session(diagnostics: Diagnostics, sets: list[Event], numbers: Mapping[str, int]) -> Markup:
    recording = diagnostics.recording
    magnitude = np.linalg.norm(recording.columns(diagnostics.axes), axis=1)
    rows: dict[str, Sequence[tuple[float, float, str, int | None]]] = {
        "True": diagnostics.true,
        "Model": [(event["start"], event["end"], event["label"], event["count"]) for event in sets],
    }
    with svg.figure(960, 290) as fig:
        above = fig.add_axes((0.06, 0.55, 0.92, 0.43))
        below = fig.add_axes((0.06, 0.08, 0.92, 0.45), sharex=above)
        above.fill_between(
            *envelope(recording.time_s, magnitude, plots.COLUMNS, _GAP_S),
            color=svg.colour("muted"),
            linewidth=0.5,
        )
        above.set(ylabel="m/s²")
        above.tick_params(labelbottom=False)
        above.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        for height, row in enumerate(rows.values()):
            for start_s, end_s, label, count in row:
                colour = svg.colour(label_colour(numbers[label]) if label in numbers else "muted")
                below.barh(height, end_s - start_s, 0.24, start_s, color=colour)
                middle_s = (start_s + end_s) / 2
                times = f"{count}\N{MULTIPLICATION SIGN}" if count else ""
                below.text(middle_s, height - 0.14, times, ha="center", va="bottom", size=10)
                number = str(numbers.get(label, ""))
                below.text(middle_s, height + 0.17, number, ha="center", va="top", size=10, weight="bold")
        below.set_yticks(range(len(rows)), list(rows))
        below.set(ylim=(1.5, -0.5))
        plots.clock(below, 0, recording.duration_s)
        return svg.inline(fig, "The session's acceleration, above its true sets and the model's sets")


def _close_up(diagnostics: Diagnostics, event: Event, numbers: Mapping[str, int]) -> Markup:
    recording = diagnostics.recording
    first_s, last_s = max(0, event["start"] - _AROUND_S), event["end"] + _AROUND_S
    own = [
        each
        for each in diagnostics.events
        if each["type"] == "repetition" and event["start"] < each["end"] <= event["end"]
    ]
    with svg.figure(470, 190) as fig:
        axes = fig.add_axes((0.11, 0.12, 0.86, 0.86))
        plots.shade(axes, own, svg.colour(label_colour(numbers[event["label"]])))
        plots.acceleration(axes, recording, diagnostics.axes, first_s, last_s)
        plots.clock(axes, first_s, last_s)
        return svg.inline(fig, f"A set of {event['label']}, with each repetition shaded")
