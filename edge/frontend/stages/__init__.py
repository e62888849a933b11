"""Plans how to compute the channels that are not inputs. A model of raw channels does not load this."""

from ...errors import InputError, bounded, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, Protocol

    from ...description import Description
    from ...viper import Compiler, Kernel, ptr32

    class Signals(Protocol):
        """`signals.Signals`, while the model loads."""

        entries: dict[str, list[int]]
        filters: list[tuple[str, int]]
        lead: int
        madgwick: Any

        def row(self, channel: str) -> int: ...
        def add(self, stage: str, sources: list[int], name: str) -> int: ...
        def plan(self, stage: str, parameter: int, scratch_words: int) -> ptr32: ...


def plan_row(signals: "Signals", channel: str) -> int:
    """Add the channel's row, and the rows that it is computed from."""
    require("_" in channel, "there is no channel %s" % channel)
    sensor, axis = channel.rsplit("_", 1)
    if axis == "norm":
        return signals.add("norm", [signals.row(sensor + "_" + axis) for axis in "xyz"], channel)
    if axis == "up":
        pairs = [signals.row(sensor[:-3] + name + axis) for axis in "xyz" for name in ("lin_", "low_")]
        return signals.add("up", pairs, channel)
    if sensor.endswith("grav") and signals.madgwick:
        sources = [signals.row(sensor[:-4] + name + axis) for name in ("acc_", "gyr_") for axis in "xyz"]
        _, turn = signals.madgwick
        quaternion = [0] * 4
        signals.add("orient", quaternion + [bounded(turn, 1, 65535, "the turn")] + sources, sensor + "_x")
        signals.add("orient", [], sensor + "_y")
        signals.add("orient", [], sensor + "_z")
        return signals.row(channel)
    if sensor.endswith("grav"):
        return signals.row(sensor[:-4] + "low_" + axis)
    if sensor.endswith("tilt"):
        for axis in "xyz":
            # The zeros are the filter's state.
            sources = [signals.row(sensor[:-4] + "acc_" + axis), signals.row(sensor[:-4] + "gyr_" + axis)]
            signals.add("tilt", [0] * 6 + sources, sensor + "_" + axis)
        return signals.row(channel)
    if sensor.endswith("low"):
        # The 0 is the filter's state.
        return signals.add("gravity", [0, signals.row(sensor[:-3] + "acc_" + axis)], channel)
    if sensor.endswith("lin"):
        sources = [signals.row(sensor[:-3] + name + axis) for name in ("acc_", "grav_")]
        return signals.add("linear", sources, channel)
    raise InputError("there is no channel %s" % channel)


def planned(signals: "Signals", spec: "Description", compiler: "Compiler") -> "list[tuple[Kernel, ptr32]]":
    """Each kernel with its plan. This also lengthens `signals.lead` by the time that they take to settle."""
    if "gravity" in signals.entries:
        signals.lead += 6 * 4096 // spec["gravity"]["gain_q12"]  # six time constants leave 0.25%
    if "orient" in signals.entries or "tilt" in signals.entries:
        signals.lead += 10 * spec["rate_hz"]
    # Room after the entries is the stage's scratch memory.
    return [
        (compiler(kernel), signals.plan(name, value, value if name.startswith("filter") else 0))
        for name, kernel, value in _recipe(signals, spec)
    ]


def _recipe(signals: "Signals", spec: "Description") -> "list[tuple[str, Kernel, int]]":
    """The stages in order. A module that no stage needs is not imported, and takes no memory."""
    stages: list[tuple[str, Kernel, int]] = []
    for index, (name, size) in enumerate(signals.filters):
        from .filters import FILTERS

        stages.append(("filter%d" % (index + 1), FILTERS[name], size))
    if "gravity" in signals.entries:
        from .gravity import low_pass

        stages.append(("gravity", low_pass, spec["gravity"]["gain_q12"]))
    if "orient" in signals.entries:
        from .madgwick import orient

        gain, _ = signals.madgwick
        stages.append(("orient", orient, bounded(gain, 0, 1 << 22, "Madgwick's gain")))
    if "tilt" in signals.entries:
        from .tilt import stage

        stages.append(stage(spec))
    if "linear" in signals.entries:
        from .gravity import subtract

        stages.append(("linear", subtract, 0))
    if "up" in signals.entries:
        from .vertical import along

        stages.append(("up", along, 0))
    if "norm" in signals.entries:
        from .norm import norm

        stages.append(("norm", norm, 0))
    return stages
