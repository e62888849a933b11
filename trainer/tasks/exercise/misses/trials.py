"""Tries a motion, as it is or changed, on a model or on its counter alone."""

import json
from array import array
from dataclasses import replace

import numpy as np
from scipy.ndimage import gaussian_filter1d

from .....edge.model import Model
from ....host import replay
from ....host.feed import UNITS, Segment
from ....recordings.recording import STANDARD_GRAVITY
from ...pipeline.augmentation import Frames
from ..examples.tracing import trace
from ..patients import Motion
from ..scoring import name_of_set

_REST_S = 4
_FOREARM_M = 0.3
_NOISE = 0.04 * UNITS["acc"]["counts_per_unit"]  # 0.04 m/s², as a wrist sensor has at rest


def is_named(model: Model, motion: Motion, label: str) -> bool:
    """Whether the whole model takes the motion for a set of this exercise."""
    frames = _between_rests(motion)
    feed = [Segment(0, array("h", each.tobytes()), None) for each in (frames, frames[-1])]
    feed[1] = feed[1]._replace(pause_us=round(1e6 / model.rate_hz))  # a gap ends the set
    events = map(json.loads, replay.event_lines(model, feed, None))
    return name_of_set([event for event in events if event["type"] == "set"]) == label


def periods_counted(model: Model, motion: Motion) -> int:
    """What the model's counter finds, with no classifier to hold it back."""
    return len(trace(_between_rests(motion), model.spec, False).periods)


def at_speed(motion: Motion, speed: float) -> Motion:
    if speed > 1:
        # Speeding up would multiply the accelerometer's noise and the gyroscope's bias too.
        linear = gaussian_filter1d(motion.linear, speed, axis=0)
        motion = replace(motion, linear=linear, rotation=motion.rotation - motion.rotation.mean(axis=0))
    return motion.at(np.linspace(0, len(motion) - 1, max(2, round(len(motion) / speed))))


def repeated(motion: Motion, times: int) -> Motion:
    parts = (np.tile(each, (times, 1)) for each in (motion.gravity, motion.linear, motion.rotation))
    return Motion(next(parts), next(parts), next(parts), motion.rate_hz)


def hinge(model: Model, period_s: float, range_deg: float, periods: int) -> Motion:
    """The model's sensor on a forearm that swings up from hanging, and back, as a cosine."""
    pace, half = 2 * np.pi / period_s, np.radians(range_deg) / 2
    phase = pace * np.arange(max(2, round(periods * period_s * model.rate_hz))) / model.rate_hz
    angle, speed, zero = half * (1 - np.cos(phase)), half * pace * np.sin(phase), np.zeros_like(phase)
    per_m_s2, per_rad_s = (UNITS[sensor]["counts_per_unit"] for sensor in ("acc", "gyr"))
    return Motion(
        np.column_stack([np.cos(angle), -np.sin(angle), zero]) * STANDARD_GRAVITY * per_m_s2,
        np.column_stack([speed**2, -half * pace**2 * np.cos(phase), zero]) * _FOREARM_M * per_m_s2,
        np.column_stack([zero, zero, speed])[:, : len(model.inputs) - 3] * per_rad_s,
        model.rate_hz,
    )


def _between_rests(motion: Motion) -> Frames:
    still = np.hstack([motion.gravity[[0, -1]], np.zeros_like(motion.rotation[:2])])
    before, after = np.split(np.repeat(still, _REST_S * motion.rate_hz, axis=0), 2)
    values = np.vstack([before, motion.values(), after])
    values[:, :3] += np.random.default_rng(0).normal(0, _NOISE, (len(values), 3))
    return np.asarray(np.rint(values).clip(-32768, 32767), dtype=np.int16)
