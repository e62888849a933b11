"""Lays out the result of `wearkit bench` for the terminal."""

from rich.console import RenderableType

from ..display.layout import Result, facts

_MACHINES = {"pico": "an emulated Pico (RP2040, 125 MHz)", "micropython": "MicroPython on this computer"}


def view(result: Result) -> RenderableType:
    by_label = result["decision_ms_by_label"]
    predicted = (
        f"; predicted {result['predicted_decision_ms']:.2f}" if result["predicted_decision_ms"] else ""
    )
    locked = ", and it runs with the heap locked" if result["heap_locked"] else ""
    firmware_rows = []
    if band := result["wristband"]:
        firmware_rows = [
            (
                "Whole firmware",
                f"awake {band['duty_cycle']:.2%} of the time: {band['cpu_share']:.2%} computing, "
                f"{band['i2c_share']:.2%} on the I²C bus (calculated); {band['heap_bytes'] or 0:,} bytes of "
                "heap",
            ),
            (
                "Battery",
                f"about {band['estimated_battery_hours']} h on 200 mAh "
                f"({band['estimated_current_ma']:g} mA): an estimate from datasheet currents, with an "
                "MPU-9250 and the fall alert",
            ),
            *(
                (f"  {line['part']}", f"{line['mah']:.1f} mAh a day, in {line['hours']:.2g} h")
                for line in band["estimated_day"]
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
            *firmware_rows,
        ]
    )
