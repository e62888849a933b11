"""The commands that make, and talk to, what a model runs on."""

import contextlib
import itertools
from pathlib import Path
from typing import Annotated, Any

import typer
from typer import Argument, Option

from ....edge.errors import require
from .. import arguments
from ..arguments import Data, Frequency, HealthGroup, Json, ModelPath, Programme
from ..reading import reads_data

OptionalModel = Annotated[Path | None, Argument(metavar="[MODEL]", help="Without one, it only records.")]
Port = Annotated[
    str | None,
    Option(
        "--port", metavar="PORT", help="A serial port, or a virtual band's number.  [default: the only board]"
    ),
]
BoardName = Annotated[
    str | None, Option("--board", metavar="BOARD", help="pico, pico2, esp32, esp32-s3 or esp32-c3.")
]
Settings = Annotated[
    list[str] | None,
    Option("--set", metavar="KEY=VALUE", help="A band's pin or setting, such as sda=8 or link=ble."),
]
Seconds = Annotated[float | None, Option(metavar="S", help="Stop after this long.  [default: at Ctrl-C]")]
Count = Annotated[int | None, Option(metavar="N", min=1, help="Stop after this many events.")]
HyperImu = Annotated[bool, Option("--hyperimu", help="Take the samples from the HyperIMU app, on port 2055.")]
Lan = Annotated[bool, Option("--lan", help="Listen to the network, not only to this computer.")]
Sensors = Annotated[
    str | None, Option(metavar="ORDER", help="What HyperIMU sends, such as acc,mag,gyr.  [default: acc,gyr]")
]
InputRate = Annotated[float | None, Option(metavar="HZ", help="The rate of packets that have no times.")]


def bundle(
    target: Annotated[str, Option(metavar="wristband|phone|web", help="What will run it.")],
    output: Annotated[Path, Option("--output", "-o", metavar="DIR", help="The folder to write.")],
    model: OptionalModel = None,
    board: BoardName = None,
    settings: Settings = None,
    name: Annotated[
        str | None,
        Option("--name", metavar="NAME", help="A phone bundle's package.  [default: wearkit_MODEL]"),
    ] = None,
    backend: Annotated[
        str | None, Option(metavar="tflite|onnx", help="Have a phone run the exported graph.")
    ] = None,
    runtime: Annotated[
        Path | None, Option(metavar="DIR", help="A local copy of MicroPython for WebAssembly.")
    ] = None,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    programme: Programme = None,
    as_json: Json = False,
) -> None:
    """Pack a model with the code that runs it."""
    from ... import bundling
    from .. import device_views, terminal

    with terminal.reporting():
        result = bundling.bundle(
            model,
            output,
            target=target,
            name=name,
            backend=backend,
            runtime=runtime,
            board=board,
            settings=arguments.settings(settings),
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            programme=programme,
        )
    terminal.show(result, as_json, device_views.bundle)


def flash(
    model: OptionalModel = None,
    port: Port = None,
    board: BoardName = None,
    settings: Settings = None,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    programme: Programme = None,
    as_json: Json = False,
) -> None:
    """Turn a MicroPython board with an MPU-9250 into a wristband."""
    from ... import wristband
    from .. import device_views, terminal

    with terminal.reporting():
        result = wristband.flash(
            model,
            port=port,
            board=board,
            settings=arguments.settings(settings),
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            programme=programme,
        )
    terminal.show(result, as_json, device_views.flash)
    raise typer.Exit(1 if result["problem"] else 0)


def monitor(
    port: Port = None,
    restart: Annotated[bool, Option("--restart", help="Start the band afresh first.")] = False,
    seconds: Seconds = None,
    count: Count = None,
    as_json: Json = False,
) -> None:
    """Print a wristband's events as they happen."""
    from ... import wristband
    from .. import terminal, views

    with terminal.reporting(), contextlib.suppress(KeyboardInterrupt):
        events = itertools.islice(wristband.monitor(port=port, restart=restart, seconds=seconds), count)
        terminal.print_live(map(terminal.json_line, events) if as_json else views.event_lines(events))


def live(
    model: ModelPath,
    hyperimu: HyperImu = False,
    port: Annotated[int, Option(metavar="N", help="With 0, any that is free.")] = 2055,
    lan: Lan = False,
    sensors: Sensors = None,
    input_rate: InputRate = None,
    seconds: Seconds = None,
    count: Count = None,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    as_json: Json = False,
) -> None:
    """Classify a phone's stream as it comes."""
    from ... import living
    from .. import terminal, views

    require(hyperimu, "live needs a source: add --hyperimu. For a wristband, use `wearkit monitor`.")
    with terminal.reporting(), contextlib.suppress(KeyboardInterrupt):
        stream = living.live(
            model,
            port=port,
            lan=lan,
            sensors=sensors,
            input_rate_hz=input_rate,
            seconds=seconds,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            guide=terminal.tell,
        )
        events = itertools.islice(stream, count)
        terminal.print_live(map(terminal.json_line, events) if as_json else views.event_lines(events))


def pull(
    output: Annotated[Path, Option("--output", "-o", metavar="FILE", help="Events are added to it.")] = Path(
        "events.jsonl"
    ),
    port: Port = None,
    keep: Annotated[bool, Option("--keep", help="Leave the log on the band too.")] = False,
    as_json: Json = False,
) -> None:
    """Fetch a wristband's event log."""
    from ... import wristband
    from .. import device_views, terminal

    with terminal.reporting():
        result = wristband.pull(output, port=port, keep=keep)
    terminal.show(result, as_json, device_views.pull)


def record(
    label: Annotated[str, Option(metavar="L", help="What the person does.")] = "",
    subject: Annotated[str, Option(metavar="S", help="Who does it.")] = "",
    output: Annotated[
        Path | None, Option("--output", "-o", metavar="FILE", help="[default: LABEL_SUBJECT_N.csv]")
    ] = None,
    seconds: Seconds = None,
    rate: Annotated[int, Option(metavar="HZ", help="A band's sample rate.")] = 50,
    port: Port = None,
    hyperimu: HyperImu = False,
    lan: Lan = False,
    sensors: Sensors = None,
    input_rate: InputRate = None,
    as_json: Json = False,
) -> None:
    """Record training data, from a wristband or a phone."""
    from ... import recording
    from .. import device_views, terminal

    with terminal.reporting():
        result = recording.record(
            output,
            label=label,
            subject=subject,
            seconds=seconds,
            rate_hz=rate,
            port=port,
            hyperimu=hyperimu,
            lan=lan,
            sensors=sensors,
            input_rate_hz=input_rate,
            guide=terminal.tell,
        )
    terminal.show(result, as_json, device_views.record)


def calibrate(
    port: Port = None,
    gyro_only: Annotated[
        bool, Option("--gyro-only", help="Only the gyroscope's bias, in one position.")
    ] = False,
    as_json: Json = False,
) -> None:
    """Measure a wristband's sensor, and store the result on it."""
    from ... import wristband
    from .. import device_views, terminal

    with terminal.reporting():
        result = wristband.calibrate(port=port, gyro_only=gyro_only, guide=terminal.tell)
    terminal.show(result, as_json, device_views.calibration)


@reads_data
def emulate(
    data: Data,
    port: Annotated[int, Option(metavar="N", help="On 127.0.0.1. With 0, any that is free.")] = 5555,
    speed: Annotated[float, Option(metavar="TIMES", help="Run this much faster than real time.")] = 1,
    **reading: Any,
) -> None:
    """Be a virtual wristband that replays recordings."""
    from ... import wristband
    from .. import terminal

    def announce(number: int) -> None:
        terminal.print_live(
            [
                f"A virtual wristband is on socket://127.0.0.1:{number}. Try: wearkit flash MODEL --port "
                f"{number}"
            ]
        )

    with terminal.reporting(), contextlib.suppress(KeyboardInterrupt):
        wristband.emulate(data, port=port, speed=speed, on_listening=announce, **reading)
