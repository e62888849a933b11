"""What `train` and `evaluate` found, for each task."""

from collections.abc import Callable, Iterable

from rich.console import Group, RenderableType
from rich.table import Table

from . import views
from .terminal import text
from .views import Result, facts


def _table(headings: Iterable[str], rows: Iterable[Iterable[object]]) -> Table:
    table = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        table.add_column(heading, justify="right" if index else "left", overflow="fold")
    for row in rows:
        table.add_row(*map(text, row))
    return table


def _share(value: float | None) -> str:
    return "·" if value is None else f"{value:.0%}"


def _cost(report: Result) -> tuple[str, str]:
    budget = "no budget" if report["budget_ms"] is None else f"budget {report['budget_ms']:g}"
    return "Predicted cost", f"{report['predicted_cpu_ms_per_s']:.1f} ms a second on a Pico ({budget})"


def _movement_scores(result: Result) -> RenderableType:
    false = "False events", f"{result['false_events_per_minute']:.2f} a minute"
    if not result["spans"]:
        return facts([("Event F1", "not known: no labelled movement was scored"), false])
    rows = [
        (
            "Event F1",
            f"{result['f1']:.3f} on {result['spans']} movements; the mean over labels is "
            f"{result['macro_f1']:.3f}",
        ),
        ("Held out", result["split_detail"]),
        false,
    ]
    if (delay := result["delay_s"])["median"] is not None:
        rows.append(
            ("Delay", f"{delay['median']:.1f} s after a movement's end; 95% within {delay['p95']:.1f} s")
        )
    by_label = (
        [label, own["spans"], *(_share(own[key]) for key in ("precision", "recall", "f1"))]
        for label, own in result["by_label"].items()
    )
    return Group(facts(rows), "", _table(["Movement", "Spans", "Precision", "Recall", "F1"], by_label))


def _movement(report: Result) -> RenderableType:
    names = [feature["name"] for feature in report["features"]]
    rows = [
        ("Classifier", views.classifier(report)),
        ("Features", f"{len(names)}: {', '.join(names[:9])}{', …' * (len(names) > 9)}"),
        (
            "Sensors",
            f"accelerometer{' and gyroscope' if report['gyroscope'] else ' only'}, at {report['rate_hz']} Hz",
        ),
        _cost(report),
    ]
    return Group(facts(rows), "", _movement_scores(report))


TRAINING: dict[str, Callable[[Result], RenderableType]] = {"activity": views.training, "movement": _movement}
SCORES: dict[str, Callable[[Result], RenderableType]] = {
    "activity": views.scores,
    "movement": _movement_scores,
}
