"""Builds an activity model's page, which shows its errors and what other choices would give."""

from collections.abc import Mapping
from typing import Any

from .....export.bench import battery
from .....trainer.tasks.activity.diagnostics import studies as trials
from .....trainer.tasks.activity.diagnostics.operating_points import operating_points
from ....io import feedback
from ...classifier import classifier
from ...page import render
from . import plots

_WORTH = 0.005  # of accuracy, for twice as much


def page(name: str, report: Mapping[str, Any], diagnostics: trials.Diagnostics) -> bytes:
    studies = trials.studies(diagnostics, feedback.progress) if report["accuracy"] is not None else {}
    features = [
        feature | {"weight": weight}
        for feature, weight in zip(report["features"], trials.weights(diagnostics), strict=True)
    ]
    errors = operating_points(diagnostics) if studies else None
    cpu_ms = report["predicted_decision_ms"] * report["frequency_hz"]["dynamic"]
    widths = [6, 3] if report["gyroscope"] else [3]
    return render(
        "tasks/activity/page.html",
        title=name,
        report=report,
        classifier=classifier(report),
        method=diagnostics.options.select or "default",
        studies=studies,
        front=plots.front(studies) if studies else None,
        errors=errors,
        errors_plot=plots.operating_points(errors["points"]) if errors else None,
        learning=plots.learning(studies) if "data" in studies else None,
        gains={study: _gain(studies.get(study, [])) for study in ("data", "people")},
        worth=_WORTH,
        features=sorted(features, key=lambda feature: -feature["weight"]),
        people=sorted(report.get("accuracy_by_person", {}).items(), key=lambda pair: pair[1]),
        hours=[battery.hours(width, report["rate_hz"], cpu_ms) for width in widths],
        battery_mah=battery.BATTERY_MAH,
    )


def _gain(points: plots.Points) -> float | None:
    """What the last doubling brought."""
    accuracy = {point["setting"]: point["accuracy"] for point in points}
    return accuracy[1] - accuracy[0.5] if 0.5 in accuracy else None
