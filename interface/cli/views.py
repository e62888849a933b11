"""Each command's JSON, laid out for a person."""

import itertools
import json
from collections.abc import Iterable, Iterator
from typing import Any

from rich.columns import Columns
from rich.console import Group, RenderableType
from rich.table import Table

from .terminal import paragraph, printable, text

Result = dict[str, Any]

_FAMILIES = {"nn": "network", "svm": "SVM", "rules": "rules"}
_DETAILS = {
    "activity": "{confidence:.0%}",
    "movement": "{confidence:.0%}",
    "repetition": "number {count}, {duration_ratio:.0%} as long and {amplitude_ratio:.0%} as large",
    "cycle": "{cadence:.1f} a minute, regularity {regularity:.0%}",
    "change": "the motion changed",
    "phase": "phase {phase:.2f}",
    "step": "step {step} of {steps} {state}: {done:g} of {target} {unit}",
    "progress": "{done:g} of {target} {unit}",
    "finished": "the programme is finished",
    "alert": "ALERT",
    "alert_end": "alert {state}",
    "gap": "no samples",
}
_MACHINES = {"pico": "an emulated Pico (RP2040, 125 MHz)", "micropython": "MicroPython on this computer"}


def facts(rows: Iterable[tuple[str, object]]) -> Table:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(overflow="fold")
    for name, value in rows:
        table.add_row(text(name), text(value))
    return table


def table(headings: Iterable[str], rows: Iterable[Iterable[object]], words: int = 1) -> Table:
    """The first `words` columns are text, and the rest numbers."""
    grid = Table(box=None, pad_edge=False)
    for index, heading in enumerate(headings):
        grid.add_column(heading, justify="left" if index < words else "right", overflow="fold")
    for row in rows:
        grid.add_row(*map(text, row))
    return grid


def training(report: Result) -> RenderableType:
    return Group(model(report), "", scores(report))


def model(report: Result) -> RenderableType:
    features = report["features"]
    width = max(len(feature["name"]) for feature in features)
    cells = [
        text(f"{feature['name']:{width}}") + text(f"{feature['cost_us']:5.0f}", "cyan")
        for feature in features
    ]
    features_ms = sum(feature["cost_us"] for feature in features) / 1000
    budget = "no budget" if report["budget_ms"] is None else f"budget {report['budget_ms']:g} ms"
    dynamic_hz, static_hz = report["frequency_hz"].values()
    frequency = f"{dynamic_hz:.3g} Hz" + (
        f", {static_hz:.3g} Hz when static" if static_hz != dynamic_hz else ""
    )
    smoothing = f", smoothed over {report['smoothing_s']:g} s" if report["smoothing_s"] else ""
    rows = [
        ("Classifier", classifier(report)),
        (
            "Sensors",
            f"accelerometer{' and gyroscope' if report['gyroscope'] else ' only'}, at {report['rate_hz']} Hz",
        ),
        ("Decisions", f"{frequency}, on windows of {report['window_s']:.3g} s{smoothing}"),
        ("Static labels", ", ".join(report["static"]) or "none"),
        (
            "Predicted cost",
            f"{report['predicted_decision_ms']:.2f} ms a decision on a Pico ({budget}): "
            f"{features_ms:.2f} features, {report['classifier_us'] / 1000:.2f} the rest",
        ),
        ("Predicted memory", f"{report['predicted_ram_bytes'] / 1000:.1f} KB, with the runtime's code"),
    ]
    if len(report["validation_accuracy"]) > 1:
        tried = (f"{_FAMILIES[name]} {share:.1%}" for name, share in report["validation_accuracy"].items())
        rows.insert(1, ("Validation", ", ".join(tried)))
    heading = text(f"{len(features)} features", "bold") + text(
        ", and the µs that each adds to those before it"
    )
    return Group(heading, Columns(cells, padding=(0, 3), column_first=True), "", facts(rows))


def classifier(report: Result) -> str:
    if report["model"] == "rules":
        return f"rules, with {report['conditions']} conditions"
    hidden = report["layers"][:-1]
    if report["model"] == "svm":
        return f"SVM, RBF kernel with {hidden[0]['units']} vectors" if hidden else "SVM, linear"
    return (
        "network, " + " and ".join(f"{layer['units']} {layer['activation']}" for layer in hidden) + " units"
    )


def scores(result: Result) -> RenderableType:
    if result["accuracy"] is None:
        return facts([("Accuracy", f"not known: {result['split_detail']}")])
    rows = [
        (
            "Accuracy",
            f"{result['accuracy']:.1%} of {result['windows']:,} windows; "
            f"{result['unknown_share']:.1%} were called unknown",
        ),
        ("Held out", result["split_detail"]),
        ("Macro F1", f"{result['macro_f1']:.3f}"),
        ("Errors a minute", f"{result['errors_per_minute']:.2f}"),
    ]
    people = result["accuracy_by_person"]
    if len(people) > 1:
        worst, best = min(people, key=people.get), max(people, key=people.get)
        rows.append(("By person", f"from {people[worst]:.1%} ({worst}) to {people[best]:.1%} ({best})"))
    for label, other in result.get("other_labels", {}).items():
        share = f"{other['unknown_share']:.1%} of {other['windows']:,} windows were called unknown"
        rows.append(("Not scored", f"the model has no label {label!r}; {share}"))
    return Group(facts(rows), "", _confusion(result["labels"], result["confusion"]))


def _confusion(labels: list[str], counts: list[list[int]]) -> Table:
    table = Table(box=None, padding=(0, 0, 0, 2), pad_edge=False)
    table.add_column("Was \\ called", overflow="fold")
    for heading in (*map(str, range(1, len(labels) + 1)), "unknown", "right"):
        table.add_column(heading, justify="right", no_wrap=True)
    for index, (label, row) in enumerate(zip(labels, counts, strict=True)):
        cells = [
            text(count or "·", "green" if at == index else "" if count else "dim")
            for at, count in enumerate(row)
        ]
        table.add_row(
            text(f"{index + 1} {label}"), *cells, f"{row[index] / sum(row):.0%}" if any(row) else ""
        )
    return table


def event_lines(events: Iterable[Result]) -> Iterator[str]:
    for recording, own in itertools.groupby(events, key=lambda event: event["recording"]):
        yield printable(recording)
        yield f"{'start':>10}{'end':>10}  event"
        for event in own:
            label = printable(event["label"] or "(unknown)" * (event["type"] == "activity"))
            detail = (
                _DETAILS.get(event["type"], "").format_map(event) if event.get("phase", 0) is not None else ""
            )
            yield f"{event['start']:10.2f}{event['end']:10.2f}  {label:<20}  {detail}".rstrip()


def verification(result: Result) -> RenderableType:
    table = Table.grid(padding=(0, 2))
    table.add_column(style="bold", no_wrap=True)
    table.add_column(no_wrap=True)
    table.add_column(overflow="fold")
    for name, outcome in result["targets"].items():
        status = outcome["status"]
        detail = outcome.get("reason", f"all {result['events']:,} events equal the host's")
        if status == "different":
            sides = (json.dumps(outcome[side], ensure_ascii=False) for side in ("host", "target"))
            detail = "first at event {}\nhost: {}\nhere: {}".format(outcome["index"] + 1, *sides)
        if "agreement" in outcome:
            share = f"{outcome['agreement']:.1%} of the labels equal the host's"
            detail = share if status == "agrees" else f"{share}; {detail}"
        style = {"identical": "green", "agrees": "green", "skipped": "yellow"}.get(status, "bold red")
        table.add_row(name, text(status, style), paragraph(detail))
    return table


def export(result: Result) -> RenderableType:
    rows = [
        (
            "Wrote",
            f"{result['output']} ({result['bytes'] / 1000:.1f} KB), which takes "
            f"{'a ' * (result['input'] == 'window')}{result['input']}",
        ),
        ("Sidecar", result["sidecar"]),
        (
            "Checked",
            f"it gives the integer runtime's label on {result['agreeing']} of {result['checked']} test "
            "vectors",
        ),
    ]
    if result.get("header", result["output"]) != result["output"]:
        rows.insert(1, ("Header", result["header"]))
    if imitation := result.get("imitation"):
        rows.append(
            (
                "Agreement",
                f"the rules say what the model says in {imitation['agreement']:.1%} of "
                f"{imitation['held_out']:,} held-out decisions",
            )
        )
        if without := imitation["labels_without_a_rule"]:
            rows.append(("No rule", f"the model never said {', '.join(without)} on these recordings"))
    return facts(rows)


def bench(result: Result) -> RenderableType:
    by_label = result["decision_ms_by_label"]
    predicted = (
        f"; predicted {result['predicted_decision_ms']:.2f}" if result["predicted_decision_ms"] else ""
    )
    locked = ", and it runs with the heap locked" if result["heap_locked"] else ""
    whole = []
    if band := result["wristband"]:
        whole = [
            (
                "Whole firmware",
                f"awake {band['duty_cycle']:.2%} of the time: {band['cpu_share']:.2%} computing, "
                f"{band['i2c_share']:.2%} on the I²C bus (calculated); {band['heap_bytes'] or 0:,} bytes of "
                "heap",
            ),
            (
                "Battery",
                f"an estimate from datasheet currents: {band['estimated_current_ma']:g} mA, or "
                f"{band['estimated_battery_hours']} h on 200 mAh",
            ),
        ]
    return facts(
        [
            ("Measured on", _MACHINES[result["target"]]),
            (
                "One decision",
                f"{result['decision_ms']:.3g} ms for the costliest label "
                f"({max(by_label, key=by_label.get)}){predicted}",
            ),
            (
                "With resampling",
                f"{result['timed_decision_ms']:.3g} ms, for samples that come with timestamps",
            ),
            (
                "Processor time",
                f"{result['cpu_ms_per_s']:.3g} ms a second ({result['cpu_ms_per_s'] / 1000:.2%})",
            ),
            (
                "Memory",
                f"{result['ram_bytes']:,} bytes, for the runtime "
                f"and a model of {result['model_bytes']:,} bytes",
            ),
            ("Allocation", f"{result['alloc_bytes_per_s']:g} bytes a second{locked}"),
            *whole,
        ]
    )
