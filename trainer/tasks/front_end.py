"""Chooses what every task's model starts with: its rate, sensors, filters and way of finding gravity."""

from collections.abc import Sequence

from ...edge.description import Description, Gravity
from ...edge.errors import InputError, require
from ...edge.features import channels_of
from ..budget import catalogue
from ..host.feed import UNITS, sensor_type
from ..options import Options
from ..recordings import Recording
from ..validation import truth

BACKGROUND = "(background)"

_RATE_HZ = 50
_MADGWICK_BETA = 0.033  # its author's value for a sensor without a magnetometer
_GRAVITY_TIME_S = 0.32  # a corner at 0.5 Hz


def front_end(
    recordings: Sequence[Recording], options: Options, warnings: list[str], features: Sequence[str] = ()
) -> Description:
    """The rate, inputs, filters and way of finding gravity. The inputs have to serve `features`."""
    rate_hz, inputs = (
        options.rate_hz or _rate_hz(recordings),
        _inputs(recordings, options, warnings, features),
    )
    gain = options.gravity_gain or 1 / (_GRAVITY_TIME_S * rate_hz)
    gravity: Gravity = {"gain_q12": min(4096, round(4096 * gain))}
    if options.gravity == "madgwick":
        require(rate_hz >= 10, "Madgwick's filter needs a rate of 10 Hz or more.")
        if all(name.replace("acc_", "gyr_") in inputs for name in inputs):
            half_turn = 0.5 / rate_hz / UNITS["gyr"]["counts_per_unit"]
            gravity["madgwick"] = [round(_MADGWICK_BETA / rate_hz * 2**28), round(half_turn * 2**30)]
        else:
            warnings.append(
                "without a gyroscope there is no orientation, so gravity comes from the low-pass alone"
            )
    filters = list(options.filters)
    return {
        "task": options.task,
        "rate_hz": rate_hz,
        "inputs": inputs,
        "units": UNITS,
        "filters": filters,
        "gravity": gravity,
    }


def liveliest_unit(recordings: Sequence[Recording], inputs: Sequence[str]) -> str:
    """The prefix of the accelerometer that moves most."""

    def motion(unit: str) -> float:
        axes = [f"{unit}acc_{axis}" for axis in "xyz"]
        return sum(float(each.columns(axes).var(axis=0).sum()) for each in recordings)

    return max((name.removesuffix("acc_x") for name in inputs if name.endswith("acc_x")), key=motion)


def name_of(recordings: Sequence[Recording]) -> str:
    """For messages about all the data at once."""
    more = f" and {len(recordings) - 1} more" if len(recordings) > 1 else ""
    return recordings[0].path + more


def _rate_hz(recordings: Sequence[Recording]) -> int:
    """50 Hz, unless the data is slower: interpolated samples would teach a smoothness that no device has."""
    by_rate = sorted(recordings, key=lambda recording: recording.rate_hz)
    typical = by_rate[(len(by_rate) - 1) // 2].rate_hz
    return _RATE_HZ if typical > 0.9 * _RATE_HZ else max(1, round(typical))


def _inputs(
    recordings: Sequence[Recording], options: Options, warnings: list[str], features: Sequence[str]
) -> list[str]:
    """The channels that every recording has."""
    types = ("acc", "gyr") if options.gyro else ("acc",)
    available = {
        name for recording in recordings for name in recording.channels if sensor_type(name) in types
    }
    if options.channels:
        # Whole sensors, and each one's accelerometer.
        chosen = {
            name[:-2] for name in truth.matching(sorted(available), options.channels, "--channels", "channel")
        }
        available = {name for name in available if name[:-2] in chosen or f"{name[:-5]}gyr" in chosen}
    required = {source for name in channels_of(list(features)) for source in catalogue.sources(name)}
    lacking: dict[str, str] = {}
    for recording in reversed(recordings):
        lacking |= dict.fromkeys((available | required) - set(recording.channels), recording.path)
    asked = "preset" if options.preset else "features list"
    for name in sorted(required):
        if name in lacking:
            raise InputError(
                f"{lacking[name]}: has no {name}, which the {asked} needs. Train without "
                f"--{asked.split()[0]}."
            )
        require(
            name in available,
            f"this {asked} needs {name}, so it cannot go with --no-gyro or those --channels.",
        )
    inputs = sorted(available - set(lacking))
    if not any(sensor_type(name) == "acc" for name in inputs):
        raise InputError(
            f"{name_of(recordings)}: the recordings share no accelerometer. Give their units the same prefix."
        )
    warnings += [
        f"{name[:-2]} is not used, because {path} lacks it"
        for name, path in sorted(lacking.items())
        if name.endswith("_x")
    ]
    return inputs
