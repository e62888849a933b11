"""Lays out the results of `train` and `evaluate` for an exercise model."""

from collections import Counter
from pathlib import Path

from rich.console import Group, RenderableType

from ....trainer.tasks.exercise.misses.reasons import ADVICE, in_words
from ....trainer.text import clock
from ...reports.classifier import classifier
from ..display.layout import Result, cost_row, facts, percent, table
from ..display.terminal import text

_WEAR = {
    "fixed": "as in training",
    "wrist": "on either wrist, either way up",
    "pocket": "in either pocket, any way up",
}
_SHARES = ("found", "named", "within_one")
_SHOWN_MISSES = 5


def training(report: Result) -> RenderableType:
    names = [feature["name"] for feature in report["features"]]
    sensors = f"accelerometer{' and gyroscope' if report['gyroscope'] else ' only'}"
    sensors += " (on while the arm moves)" * bool(report.get("gate"))
    rows = [
        ("Exercises", ", ".join(report["labels"])),
        ("Classifier", classifier(report)),
        ("Features", f"{len(names)}: {', '.join(names[:6])}{', …' * (len(names) > 6)}"),
        ("Sensors", f"{sensors}, at {report['rate_hz']} Hz, {_WEAR[report['wear']]}"),
        cost_row(report),
    ]
    if several := [f"{label} ({periods})" for label, periods in report["periods"].items() if periods > 1]:
        rows.append(("Periods a repetition", ", ".join(several)))
    if "added" in report:
        changes = (("Added", report["added"]), ("Adapted", report["adapted"]))
        rows[1:1] = [(heading, ", ".join(labels)) for heading, labels in changes if labels]
        advice = "not known: nothing was held out. Record another set, and check it with `wearkit evaluate`"
        return facts([*rows, ("Score", advice)])
    if report["split"] == "none":
        return facts([*rows, ("Score", "not known: nothing was held out")])
    return Group(facts(rows), "", scores(report))


def scores(result: Result) -> RenderableType:
    rows = [("False sets", _false_sets(result))]
    if background := result.get("background"):
        rows.append(("In the background", _false_sets(background)))
    if not result["sets"]:
        return facts([("Sets", "none of the model's exercises is labelled here"), *rows])
    counted = "not known: give the true counts with --counts"
    if result["within_one"] is not None:
        counted = f"{result['within_one']:.1%} within one; off by {result['count_error']:.2f} on average"
        if result["within_one_summed"] > result["within_one"] + 0.02:
            counted += f"; {result['within_one_summed']:.1%} within one if the parts of a set are added up"
    rows[:0] = [
        ("Found", f"{result['found']:.1%} of {result['sets']:,} sets"),
        ("Named", f"{result['named']:.1%}"),
        ("Counted", counted),
    ]
    if (delay := result["delay_s"])["median"] is not None:
        rows.append(("Delay", f"{delay['median']:.1f} s after a set's end; 95% within {delay['p95']:.1f} s"))
    rows.append(("Held out", result["split_detail"]))
    parts: list[RenderableType] = [facts(rows), "", _by("Exercise", result["by_label"])]
    if result["by_person"]:
        parts += ["", _by("Person", result["by_person"])]
    if missed := result.get("missed"):
        parts += ["", _reasons(missed), "", _first_misses(missed)]
        if len(missed) > _SHOWN_MISSES:
            parts.append(
                text(
                    f"And {len(missed) - _SHOWN_MISSES} more. --json lists them, and --report plots them.",
                    "dim",
                )
            )
    return Group(*parts)


def _reasons(missed: list[Result]) -> RenderableType:
    reasons = Counter(miss["reason"] for miss in missed).most_common()
    rows = ([f"{count} {reason}", ADVICE[reason]] for reason, count in reasons)
    return table(["Missed or misnamed", "What to do"], rows, words=2)


def _first_misses(missed: list[Result]) -> RenderableType:
    def measured(miss: Result, key: str, form: str) -> str:
        own, trained = (
            "·" if value is None else form.format(value) for value in (miss[key], miss[f"trained_{key}"])
        )
        return f"{own} ({trained})"

    rows = (
        [
            f"{Path(miss['recording']).name} {clock(miss['start'])}",
            miss["label"],
            in_words(miss),
            measured(miss, "tempo_seconds", "{:.1f}"),
            measured(miss, "range_deg", "{:.0f}°"),
        ]
        for miss in missed[:_SHOWN_MISSES]
    )
    return table(
        ["Set", "Exercise", "Why", "Seconds each\n(in training)", "Range\n(in training)"], rows, words=3
    )


def _false_sets(own: Result) -> str:
    return f"{own['false_sets']} in {own['hours']:.2g} h, or {own['false_sets_per_hour'] or 0:.1f} an hour"


def _by(heading: str, groups: dict[str, Result]) -> RenderableType:
    def number(value: float | None) -> str:
        return "·" if value is None else f"{value:.1f}"

    last = ["count_error", *(["false_sets_per_hour"] * (heading == "Person"))]
    rows = (
        [name, own["sets"], *(percent(own[key]) for key in _SHARES), *(number(own[key]) for key in last)]
        for name, own in groups.items()
    )
    return table(
        [heading, "Sets", "Found", "Named", "Within one", *["Off by", "False an hour"][: len(last)]], rows
    )
