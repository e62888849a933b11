"""Each command turns its arguments into one call of the API, and shows the result."""

from collections.abc import Callable
from typing import Annotated

import typer
from typer import Option

from . import convert, demo, devices, export, inspect, programmes, replay, report, serve, sweep, train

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


_COMMANDS: list[Callable[..., None]] = [
    demo.demo,
    inspect.inspect,
    convert.convert,
    train.train,
    sweep.sweep,
    replay.evaluate,
    replay.run,
    replay.verify,
    replay.bench,
    export.export,
    devices.bundle,
    serve.serve,
    devices.flash,
    devices.monitor,
    devices.live,
    devices.pull,
    devices.record,
    devices.calibrate,
    devices.emulate,
    programmes.plan,
    report.report,
]
for _command in _COMMANDS:
    app.command()(_command)
