"""A synthetic patient who turns a sensor out and back, about one axis for each exercise."""

import numpy as np
from movement_support import turning
from recordings_support import RATE_HZ, recording

AXES = {"lift": [1, 0, 0], "tilt": [0, 1, 0], "sway": [0, 0, 1]}
# Seconds, and radians.
QUALITIES = {"correct": (3.0, 1.2), "fast": (1.5, 1.2), "low": (3.0, 0.65)}


def performed(labels, seed=0, rest_s=0.6, path="made.csv"):
    random, rates, names = np.random.default_rng(seed), [], []
    for label in labels:
        exercise, quality = label.split("/")
        seconds, angle = np.array(QUALITIES[quality]) * random.uniform(0.93, 1.07, 2)
        phase = np.arange(round(seconds * RATE_HZ)) / round(seconds * RATE_HZ)
        rest = round(rest_s * RATE_HZ)
        rates += [
            np.zeros((rest, 3)),
            np.outer(np.sin(2 * np.pi * phase) * np.pi * angle / seconds, AXES[exercise]),
        ]
        names += [None] * rest + [label] * len(phase)
    values = turning(np.vstack([*rates, np.zeros((4 * RATE_HZ, 3))]))
    return recording(
        values + random.normal(0, 0.02, values.shape), labels=names + [None] * 4 * RATE_HZ, path=path
    )
