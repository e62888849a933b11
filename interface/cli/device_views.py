"""The JSON of the commands for devices, laid out for a person."""

import shlex

from rich.console import RenderableType

from .views import Result, facts


def bundle(result: Result) -> RenderableType:
    folder = shlex.quote(result["output"])
    next_step = {
        "wristband": f"mpremote mip install {folder}/package.json + cp {folder}/main.py :",
        "phone": "add the wheel to your app, as its README.md shows",
        "web": f"wearkit serve {folder} opens the app here; add --lan for a phone",
    }
    wrote = f"{result['output']}: {len(result['files'])} files, {result['bytes'] / 1000:.0f} KB"
    return facts([("Wrote", wrote), ("Next", next_step[result["target"]])])


def flash(result: Result) -> RenderableType:
    rows = [
        (
            "Flashed",
            f"{result['bytes'] / 1000:.0f} KB to a {result['board']} with MicroPython "
            f"{result['micropython']}",
        ),
        ("Your main.py", result["backup"] and f"is kept as {result['backup']}"),
        ("Self-test", result["self_test"]),
        ("Sensor", result["sensor"]),
        ("Problem", result["problem"]),
        (
            "Next",
            "wearkit monitor"
            if result["sensor"]
            else not result["problem"] and "wearkit record --label L --subject S",
        ),
    ]
    return facts(row for row in rows if row[1])


def pull(result: Result) -> RenderableType:
    return facts(
        [
            (
                "Pulled",
                f"{result['events']:,} events, of which {result['new_events']:,} are new to "
                f"{result['output']}",
            ),
            ("On the band", "the log is erased" if result["erased"] else "the log is kept"),
        ]
    )


def record(result: Result) -> RenderableType:
    return facts([("Wrote", f"{result['output']}: {result['samples']:,} samples")])


def calibration(result: Result) -> RenderableType:
    parts = (
        ("Gyroscope bias, °/s", "gyr_bias", 16.4),
        ("Accelerometer bias, g", "acc_bias", 4096),
        ("Accelerometer gain", "acc_gain_q14", 16384),
    )
    return facts(
        (name, "  ".join(f"{value / one:+.3f}" for value in result[key]))
        for name, key, one in parts
        if key in result
    )
