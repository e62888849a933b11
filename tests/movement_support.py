"""Synthetic people who tip a sensor forward and back, and sideways and back, between stretches of walking."""

import numpy as np
from recordings_support import RATE_HZ, G, motion, recording
from scipy.spatial.transform import Rotation

# Each movement's turn, in radians.
MOVEMENTS = {"bow": [1.2, 0, 0], "rise": [-1.2, 0, 0], "wave": [0, 1.0, 0]}


def turning(rates):
    """The samples of a sensor that starts flat and turns at these rates."""
    attitude, ups = Rotation.identity(), []
    for step in Rotation.from_rotvec(rates / RATE_HZ):
        attitude *= step
        ups.append(attitude.as_matrix()[2])
    return np.hstack([G * np.array(ups), rates])


def mover(number, rounds=3):
    random, values, labels = np.random.default_rng(number), [], []
    for _ in range(rounds):
        rates = []
        for name, turn in MOVEMENTS.items():
            phase = np.linspace(0, 1, round(RATE_HZ * random.uniform(1.5, 2.2)))
            shape = np.sin(2 * np.pi * phase) * 2 if name == "wave" else np.sin(np.pi * phase)
            rates += [np.zeros((3 * RATE_HZ, 3)), np.outer(shape * np.pi / 2 * RATE_HZ / len(phase), turn)]
            labels += [None] * 3 * RATE_HZ + [name] * len(phase)
        own = turning(np.vstack([*rates, np.zeros((3 * RATE_HZ, 3))]))
        # The arm sinks and rises as it turns.
        own[:, :3] *= 1 + 0.08 * np.gradient(own[:, 3:].sum(axis=1))[:, None] * RATE_HZ
        values += [own + random.normal(0, 0.01, own.shape), motion("walk", 6, random)]
        labels += [None] * 3 * RATE_HZ + ["walk"] * 6 * RATE_HZ
    return recording(np.vstack(values), labels=labels, subject=f"p{number}", path=f"p{number}.csv")
