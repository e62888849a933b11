"""The commands that put recordings through a model."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from .. import arguments
from ..arguments import Data, Frequency, HealthGroup, Ignore, Json, ModelPath, Only, Programme
from ..reading import reads_data


@reads_data
def evaluate(
    model: ModelPath,
    data: Data,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    only: Only = "",
    ignore: Ignore = "",
    counts: Annotated[
        Path | None, Option(metavar="FILE", help="Expected repetitions: recording,start,end,label,count.")
    ] = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Score a model on labelled recordings."""
    from ... import api
    from .. import task_views, terminal

    with terminal.reporting():
        chosen = arguments.frequency_hz(frequency)
        scores = api.evaluate(
            model,
            data,
            frequency_hz=chosen,
            health_group=health_group,
            only=only,
            ignore=ignore,
            counts=counts,
            **reading,
        )
    terminal.show(scores, as_json, task_views.SCORES[scores["task"]])


@reads_data
def run(
    model: ModelPath,
    data: Data,
    on: Annotated[
        str,
        Option(metavar="TARGET", help="host, python, micropython, pico, wristband, browser, tflite or onnx."),
    ] = "host",
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    programme: Programme = None,
    phase: Annotated[bool, Option("--phase", help="With a cycle model, also print the phase.")] = False,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Replay recordings through a model, and print its events."""
    from ... import api
    from .. import terminal, views

    with terminal.reporting():
        events = api.run(
            model,
            data,
            on=on,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            programme=programme,
            phase=phase,
            **reading,
        )
    terminal.print_lines(map(terminal.json_line, events) if as_json else views.event_lines(events))


@reads_data
def verify(
    model: ModelPath,
    data: Data,
    on: Annotated[
        str, Option(metavar="TARGETS", help="Check only these.  [default: all that can run here]")
    ] = "",
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    programme: Programme = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Check that every target gives the host's events."""
    from ... import api
    from .. import terminal, views

    with terminal.reporting():
        result = api.verify(
            model,
            data,
            on=on,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            programme=programme,
            **reading,
        )
    terminal.show(result, as_json, views.verification)
    raise typer.Exit(0 if result["ok"] else 1)


@reads_data
def bench(
    model: ModelPath,
    data: Annotated[
        list[Path] | None,
        typer.Argument(metavar="[DATA...]", help="Samples to time it on.  [default: those in the model]"),
    ] = None,
    on: Annotated[str, Option(metavar="TARGET", help="pico (emulated) or micropython.")] = "pico",
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Measure a model's time and memory on an emulated Pico."""
    from ... import api
    from .. import terminal, views

    with terminal.reporting():
        result = api.bench(
            model,
            data or (),
            on=on,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            **reading,
        )
    terminal.show(result, as_json, views.bench)
