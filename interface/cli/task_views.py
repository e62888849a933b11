"""What `train` and `evaluate` found, for each task."""

from collections.abc import Callable

from rich.console import Group, RenderableType

from . import views
from .views import Result, facts, table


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
    return Group(facts(rows), "", table(["Movement", "Spans", "Precision", "Recall", "F1"], by_label))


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


def _repetition(report: Result) -> RenderableType:
    def source(each: Result) -> str:
        if each["imagined"]:
            return "made from the correct one"
        return f"a typical one of about {each['cut_from']}" if each["cut_from"] > 1 else "as labelled"

    rows = [
        ("Sensors", f"{', '.join(name[:-2] for name in report['channels'][::3])}, at {report['rate_hz']} Hz")
    ]
    rows += (
        [_cost(report)] if report["predicted_cpu_ms_per_s"] is not None else [("Runs", "on the host only")]
    )
    templates = ([each["label"], f"{each['seconds']:.1f}", source(each)] for each in report["templates"])
    return Group(table(["Template", "Seconds", "From"], templates), "", facts(rows))


def _repetition_scores(result: Result) -> RenderableType:
    if not result["repetitions"]:
        return facts([("Events", f"{result['events']}, where no repetition was expected")])
    rows = [
        ("Found", f"{result['found']:.1%} of {result['repetitions']} repetitions"),
        ("Right quality", f"{result['right_quality']:.1%}"),
        ("Extra", f"{result['extra']:.1%}"),
        ("Count error", f"{result['count_error']:.2f} a block"),
        ("Held out", result["split_detail"]),
    ]
    by_exercise = ([name, *own.values()] for name, own in result["by_exercise"].items())
    return Group(facts(rows), "", table(["Exercise", "True", "Found", "Right"], by_exercise))


def _cycle(report: Result) -> RenderableType:
    rows = (
        [
            own["label"],
            f"{own['period_s']:.2f} s",
            f"{own['cadence']:.1f}",
            own["cycles"],
            own["dimension"],
            _share(own["mape"][own["dimension"] - 1]),
        ]
        for own in report["trajectories"]
    )
    return Group(
        table(["Motion", "Period", "A minute", "Cycles", "Dimension", "MAPE"], rows),
        "",
        facts([_cost(report)]),
    )


def _cycle_scores(result: Result) -> RenderableType:
    rows = [
        ("Cycles", f"{result['cycles']}, over {result['followed_share']:.0%} of the time"),
        ("Changes", result["changes"]),
    ]
    if result["cycles"]:
        rows.append(
            ("Cadence", f"{result['cadence']:.1f} a minute, with a regularity of {result['regularity']:.0%}")
        )
    if result["accuracy"] is not None:
        rows += [
            ("Accuracy", f"{result['accuracy']:.1%} of the labelled time"),
            ("Held out", result["split_detail"]),
        ]
    return facts(rows)


View = Callable[[Result], RenderableType]
TRAINING: dict[str, View] = {
    "activity": views.training,
    "movement": _movement,
    "repetition": _repetition,
    "cycle": _cycle,
}
SCORES: dict[str, View] = {
    "activity": views.scores,
    "movement": _movement_scores,
    "repetition": _repetition_scores,
    "cycle": _cycle_scores,
}
