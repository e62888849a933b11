"""Estimates a wristband's battery life in daily wear, from datasheet currents. It is not a measurement."""

from collections.abc import Mapping
from typing import Any, NamedTuple

BATTERY_MAH = 200
BUS_BYTES_PER_S = 400_000 / 9
DAY_HOURS = {"still": 8, "daily life": 15, "exercise": 1}
# The share of daily life for which the gate has the gyroscope on, from `benchmarks.band_day`.
GATE_SHARE = 0.99


class Sensor(NamedTuple):
    """In mA: with both sensors on, with the accelerometer alone, and looking for motion."""

    gyroscope: float
    accelerometer: float
    resting: float


class Board(NamedTuple):
    """In mA. Awake is a round figure."""

    asleep: float
    awake: float


class State(NamedTuple):
    """The share of the time for which the board is awake, and which current of `Sensor` flows."""

    awake_share: float
    sensor: str


SENSORS = {
    "mpu9250": Sensor(3.4, 0.45, 0.02),
    "mpu6050": Sensor(3.8, 0.5, 0.07),
    "mpu6886": Sensor(2.8, 0.32, 0.04),
    "lsm6ds3": Sensor(0.9, 0.15, 0.01),
    "lsm6dsox": Sensor(0.55, 0.17, 0.01),
    "qmi8658": Sensor(0.75, 0.13, 0.04),
}
PICO = Board(1.3, 25.0)
# Each day: 90 s with the radio on to fetch the log, and 400 writes to flash of 60 ms.
_OCCASIONS = {"fetching the log": (90 / 3600, 25.0 + 20.0), "writing to flash": (400 * 0.06 / 3600, 25.0)}
# What the firmware and the fall alert add to a model, as `firmware_cost` finds on the emulated Pico.
_FIRMWARE_SHARE = {"sampling": 0.004, "resting": 0.004}
_POLLING_BYTES_PER_S = 64


def day(
    states: Mapping[str, State], sensor: str = "mpu9250", board: Board = PICO, gate_share: float = GATE_SHARE
) -> list[dict[str, Any]]:
    """The sum, line by line, from the states `still`, `quiet`, `moving` and `exercise`.

    Daily life is `moving` while the gate is open, and otherwise `quiet`. None of it counts as `still`.
    """
    parts = [
        ("still", DAY_HOURS["still"], states["still"]),
        ("daily life, quiet", DAY_HOURS["daily life"] * (1 - gate_share), states["quiet"]),
        ("daily life, moving", DAY_HOURS["daily life"] * gate_share, states["moving"]),
        ("exercise", DAY_HOURS["exercise"], states["exercise"]),
    ]
    lines = [
        _line(
            name,
            hours,
            board.asleep,
            (board.awake - board.asleep) * state.awake_share,
            getattr(SENSORS[sensor], state.sensor),
        )
        for name, hours, state in parts
    ]
    return lines + [_line(name, hours, 0, current_ma, 0) for name, (hours, current_ma) in _OCCASIONS.items()]


def _line(part: str, hours: float, asleep_ma: float, awake_ma: float, sensor_ma: float) -> dict[str, Any]:
    figures = {"hours": hours, "asleep_ma": asleep_ma, "awake_ma": awake_ma, "sensor_ma": sensor_ma}
    figures["mah"] = hours * (asleep_ma + awake_ma + sensor_ma)
    return {"part": part, **{key: round(value, 3) for key, value in figures.items()}}


def mean_ma(lines: list[dict[str, Any]]) -> float:
    return float(sum(line["mah"] for line in lines)) / 24


def hours(
    width: int, rate_hz: int, cpu_ms_per_s: float, *, is_gated: bool = False, rests: bool = False
) -> float:
    """For a model that has not been run, on a Pico with an MPU-9250."""

    def sampling(axes: int) -> State:
        bus_share = (2 * axes * rate_hz + _POLLING_BYTES_PER_S) / BUS_BYTES_PER_S
        share = cpu_ms_per_s / 1000 + _FIRMWARE_SHARE["sampling"] + bus_share
        return State(share, "gyroscope" if axes == 6 else "accelerometer")

    quiet = sampling(3 if is_gated else width)
    still = State(_FIRMWARE_SHARE["resting"], "resting") if rests else quiet
    states = {"still": still, "quiet": quiet, "moving": sampling(width), "exercise": sampling(width)}
    return BATTERY_MAH / mean_ma(day(states))
