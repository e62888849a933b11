"""What a task does with `--background` that lacks the gyroscope.

The rotation is estimated, so that any model can run on it. But no classifier may learn from the estimate. It
would tell background by that alone: a model of `floor` that did so named 52% of real `chores`, against 3%.
"""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from ...edge.errors import require
from ..host.feed import own_names, sensor_type
from ..options import Options
from ..recordings import Recording

_SMOOTHING_S = 0.15


def for_classifier(recordings: Sequence[Recording], options: Options, warnings: list[str]) -> Options:
    """The options, whose `gyro` now says whether a classifier may read the gyroscope."""

    def turns(recording: Recording) -> bool:
        return any(sensor_type(name) == "gyr" for name in recording.channels)

    lacking = [each.path for each in options.background if not turns(each)]
    if not (lacking and options.gyro and any(map(turns, recordings))):
        return options
    warnings.append(f"the gyroscope is not used to classify, because {lacking[0]} in the background lacks it")
    return replace(options, gyro=False)


def with_inputs(recording: Recording, inputs: Sequence[str]) -> Recording:
    """A missing gyroscope is estimated from how gravity turns. A turn about the vertical does not show."""
    missing = [name for name in own_names(recording, inputs) if name not in recording.channels]
    lacking = [name for name in missing if sensor_type(name) == "acc"]
    require(
        not lacking,
        f"{recording.path}: this background lacks {', '.join(lacking)}. Record it with the model's sensor "
        "units, or choose one unit with --channels.",
    )
    for unit in sorted({name[: -len("gyr_x")] for name in missing}):
        up = recording.columns([f"{unit}acc_{axis}" for axis in "xyz"]).astype(np.float64)
        up = gaussian_filter1d(up, _SMOOTHING_S * recording.rate_hz, axis=0)
        up /= np.linalg.norm(up, axis=1, keepdims=True).clip(min=1)
        turning = np.cross(np.diff(up, axis=0, prepend=up[:1]) * recording.rate_hz, up)
        recording = replace(
            recording,
            channels=(*recording.channels, *(f"{unit}gyr_{axis}" for axis in "xyz")),
            values=np.hstack([recording.values, turning.astype(np.float32)]),
        )
    return recording
