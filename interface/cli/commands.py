"""Each command turns its arguments into one call of the API, and shows the result."""

from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Option

from . import arguments
from .arguments import Data, Frequency, HealthGroup, Ignore, Json, ModelPath, Only
from .reading import reads_data

app = typer.Typer(
    help="Motion recognition for wearables: recordings in, a cost-sized integer model out.",
    no_args_is_help=True,
    add_completion=False,
    pretty_exceptions_enable=False,
    rich_markup_mode=None,
    context_settings={"help_option_names": ["-h", "--help"], "max_content_width": 110},
)


def _version(asked: bool) -> None:
    if asked:
        from importlib.metadata import version

        print(f"wearkit {version('wearkit')}")
        raise typer.Exit


@app.callback()
def _options(
    version: Annotated[
        bool, Option("--version", help="Show the version.", callback=_version, is_eager=True)
    ] = False,
) -> None:
    pass


@app.command()
def demo(
    out: Annotated[Path, Option(metavar="DIR", help="Where to leave the recordings and the model.")] = Path(
        "wearkit-demo"
    ),
    as_json: Json = False,
) -> None:
    """See it all work, on real shoulder physiotherapy."""
    from . import terminal, tour

    with terminal.reporting():
        result = tour.tour(out, terminal.output(silent=as_json))
    if as_json:
        terminal.print_json(result)
    raise typer.Exit(0 if result["verify"]["ok"] else 1)


@app.command()
@reads_data
def train(
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    task: Annotated[str, Option(metavar="activity", help="What the model answers.")] = "activity",
    preset: Annotated[
        str | None, Option(metavar="NAME", help="A paper's method: telerehab or telerehab-full.")
    ] = None,
    model: Annotated[
        str | None, Option(metavar="auto|svm|nn|rules", help="The classifier.  [default: auto]")
    ] = None,
    kernel: Annotated[
        str | None, Option(metavar="rbf|linear", help="The SVM's kernel.  [default: rbf]")
    ] = None,
    hidden: Annotated[
        str | None,
        Option(metavar="SIZES", help="Hidden layers, such as 60,30.  [default: sized to the budget]"),
    ] = None,
    activation: Annotated[
        str | None, Option(metavar="relu|sigmoid|tanh", help="For hidden layers.  [default: relu]")
    ] = None,
    select: Annotated[
        str | None, Option(metavar="budget|relieff", help="How to choose features.  [default: budget]")
    ] = None,
    budget_ms: Annotated[
        float | None,
        Option(
            metavar="MS", help="The most time for one decision on a Pico.  [default: 3.8; none for a preset]"
        ),
    ] = None,
    no_gyro: Annotated[
        bool, Option("--no-gyro", help="Leave the gyroscope off, which saves most of the sensor's current.")
    ] = False,
    rate: Annotated[
        int | None,
        Option(metavar="HZ", help="The model's sample rate.  [default: 50, or the data's if lower]"),
    ] = None,
    window: Annotated[
        float | None, Option(metavar="SECONDS", help="The window's length.  [default: 2]")
    ] = None,
    filters: Annotated[
        str, Option("--filter", metavar="FILTERS", help="Filter the samples, such as median:5,average:3.")
    ] = "",
    smoothing: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help="Smooth the scores over time; 0 is off.  [default: 0 to 2, by validation]"
        ),
    ] = None,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    static: Annotated[
        str | None, Option(metavar="LABELS", help="The static labels.  [default: those with little motion]")
    ] = None,
    only: Only = "",
    ignore: Ignore = "",
    balance: Annotated[
        bool, Option("--balance", help="Learn from equally many windows of each label.")
    ] = False,
    seed: Annotated[
        int, Option(metavar="N", help="The same data, options and seed give the same bytes.")
    ] = 0,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Train the most accurate model that fits a time budget."""
    from .. import api
    from . import terminal, views

    with terminal.reporting():
        report = api.train(
            data,
            output,
            task=task,
            preset=preset,
            model=model,
            kernel=kernel,
            hidden=arguments.layer_sizes(hidden),
            activation=activation,
            select=select,
            budget_ms=budget_ms,
            gyro=not no_gyro,
            rate_hz=rate,
            window_s=window,
            filters=arguments.filters(filters),
            smoothing_s=smoothing,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            static=static,
            only=only,
            ignore=ignore,
            balance=balance,
            seed=seed,
            **reading,
        )
    terminal.show(report, as_json, views.training)
    terminal.output(silent=as_json).print("", terminal.text(f"Wrote {output}"), sep="\n")


@app.command()
@reads_data
def evaluate(
    model: ModelPath,
    data: Data,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    only: Only = "",
    ignore: Ignore = "",
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Score a model on labelled recordings."""
    from .. import api
    from . import terminal, views

    with terminal.reporting():
        chosen = arguments.frequency_hz(frequency)
        scores = api.evaluate(
            model, data, frequency_hz=chosen, health_group=health_group, only=only, ignore=ignore, **reading
        )
    terminal.show(scores, as_json, views.scores)


@app.command()
@reads_data
def run(
    model: ModelPath,
    data: Data,
    on: Annotated[str, Option(metavar="TARGET", help="host, python, micropython or pico.")] = "host",
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Replay recordings through a model, and print its events."""
    from .. import api
    from . import terminal, views

    with terminal.reporting():
        events = api.run(
            model,
            data,
            on=on,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            **reading,
        )
    terminal.print_lines(map(terminal.json_line, events) if as_json else views.event_lines(events))


@app.command()
@reads_data
def verify(
    model: ModelPath,
    data: Data,
    on: Annotated[
        str, Option(metavar="TARGETS", help="Check only these.  [default: all that can run here]")
    ] = "",
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Check that every target gives the host's events."""
    from .. import api
    from . import terminal, views

    with terminal.reporting():
        result = api.verify(
            model,
            data,
            on=on,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            **reading,
        )
    terminal.show(result, as_json, views.verification)
    raise typer.Exit(0 if result["ok"] else 1)


@app.command()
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
    from .. import api
    from . import terminal, views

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
