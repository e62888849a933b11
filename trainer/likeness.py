"""Whether a recording looks like what a model was trained on: in scale, in gravity and in rate."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from .modelfile import ModelFile
from .recordings import Recording
from .recordings.recording import STANDARD_GRAVITY

_ENOUGH_ROWS = 20_000
_LOW_RATE = 0.8
# People differ by less than these factors, and units (9.8 for acceleration, 57 for rotation) by more.
_ACC_FACTOR = 2.5
_GYR_FACTOR = 8.0
_MOVING_M_S2 = 1.0


def levels(recording: Recording, inputs: Sequence[str]) -> dict[str, float]:
    """Each accelerometer's median magnitude, and each gyroscope's rotation for its unit's motion.

    That ratio does not depend on how hard the person moves. At rest it is all noise, and is left out.
    """
    found = {}
    step = max(1, len(recording.time_s) // _ENOUGH_ROWS)
    for sensor in dict.fromkeys(name[:-2] for name in inputs if name in recording.channels):
        own, acc = (
            recording.columns([f"{name}_{axis}" for axis in "xyz"])[::step].astype(np.float64)
            for name in (sensor, sensor[:-3] + "acc")
        )
        magnitude, motion = np.linalg.norm(own, axis=1), np.sqrt(acc.var(axis=0).sum())
        if sensor.endswith("acc"):
            found[sensor] = float(np.median(magnitude))
        elif motion > _MOVING_M_S2:
            found[sensor] = float(np.sqrt(np.mean(magnitude**2)) / motion)
    return found


def usual_levels(recordings: Sequence[Recording], inputs: Sequence[str]) -> dict[str, list[float]]:
    """The least and the most of each level, to keep with a model."""
    seen: dict[str, list[float]] = {}
    for recording in recordings:
        for sensor, level in levels(recording, inputs).items():
            seen.setdefault(sensor, []).append(float(f"{level:.3g}"))
    return {sensor: [min(values), max(values)] for sensor, values in seen.items()}


def differences(file: ModelFile, recording: Recording) -> Iterator[str]:
    model = file.model
    if 0 < recording.rate_hz < _LOW_RATE * model.rate_hz:
        yield (
            f"{recording.path}: its rate of {recording.rate_hz:.3g} Hz is below the model's {model.rate_hz} "
            "Hz, so quick motion will look smoother than in training. Record faster, or train with a lower "
            "--rate."
        )
    usual: Mapping[str, Sequence[float]] = file.host.get("training", {}).get("levels", {})
    for sensor, level in levels(recording, model.inputs).items():
        if sensor.endswith("acc"):
            problem = _acceleration(level, *usual.get(sensor, (STANDARD_GRAVITY, STANDARD_GRAVITY)))
        else:
            problem = _rotation(level, *usual[sensor]) if sensor in usual else None
        if problem:
            yield f"{recording.path}: {sensor} {problem}"


def _acceleration(level: float, least: float, most: float) -> str | None:
    if least / _ACC_FACTOR <= level <= most * _ACC_FACTOR:
        return None
    cure = "Check its unit (--acc-unit)."
    if level < least:
        cure = 'It may be in g (--acc-unit g), or lack gravity: export the accelerometer "with g".'
    elif most < STANDARD_GRAVITY / _ACC_FACTOR:
        cure = "The model was trained on acceleration without gravity."
    usual = least if level < least else most
    return f"has a median of {level:.3g} m/s², where the model expects about {usual:.3g}. {cure}"


def _rotation(level: float, least: float, most: float) -> str | None:
    if least / _GYR_FACTOR <= level <= most * _GYR_FACTOR:
        return None
    side = "less" if level < least else "more"
    return f"turns far {side}, for how much it moves, than in training. Check its unit (--gyr-unit)."
