"""Makes sets of 5 to 12 repetitions from the demo's sets of 20, as a patient might do them.

Each begins and ends at rest, and has a sensor's noise, a gyroscope's bias, and a limb's sway.
"""

import itertools
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np
import pandas as pd
from scipy.ndimage import gaussian_filter1d
from scipy.spatial.transform import Rotation

from wearkit.trainer.host.feed import UNITS, resampled
from wearkit.trainer.recordings import Recording
from wearkit.trainer.recordings.shoulder import REPETITIONS
from wearkit.trainer.tasks.exercise.patients import Motion, schedule
from wearkit.trainer.tasks.exercise.truth import TrueSet
from wearkit.trainer.tasks.pipeline.augmentation import Floats

_RATE_HZ = 50
_REST_S, _BETWEEN_S = 20, 3
_RAMP = 2.0
_PER_UNIT = np.repeat([UNITS["acc"]["counts_per_unit"], UNITS["gyr"]["counts_per_unit"]], 3)
_NOISE = np.repeat([0.04, 0.005], 3)
_BIAS_DEG_S, _SWAY_DEG = 0.7, 0.4


@dataclass(frozen=True)
class Manner:
    slower: float = 1
    hold_s: float = 0
    rest_s: float = 0
    share: float = 1
    tremor_deg: float = 0
    in_pairs: bool = False


MANNERS = {
    "As recorded": Manner(),
    "2 times slower": Manner(slower=2),
    "4 times slower": Manner(slower=4),
    "A hold of 5 s": Manner(hold_s=5),
    "A hold of 15 s": Manner(hold_s=15),
    "A rest of 5 s after each": Manner(rest_s=5),
    "2 times slower, half the range": Manner(slower=2, share=0.5),
    "A 5 Hz tremor of ±3°": Manner(tremor_deg=3),
    "Two exercises 3 s apart": Manner(in_pairs=True),
}


def sessions(person: Recording, manner: Manner, seed: int) -> Iterator[tuple[Recording, list[TrueSet]]]:
    """A recording for each of the person's sets, or for each two, with its true sets."""
    random = np.random.default_rng(seed)
    sets = [
        (str(person.labels[np.searchsorted(person.time_s, (start + 1) / _RATE_HZ)]), done)
        for start, frames in resampled(person, list(person.channels), _RATE_HZ)
        if (done := _done(Motion.of(frames, _RATE_HZ), manner, random))
    ]
    groups = [[each] for each in sets]
    if manner.in_pairs:
        groups = [list(pair) for pair in itertools.pairwise(sets) if pair[0][0] != pair[1][0]]
    for group in groups:
        parts, true = [_moving(group[0][1][0], group[0][1][0], _REST_S)], []
        for (label, (motion, count)), following in itertools.zip_longest(group, group[1:]):
            start_s = sum(map(len, parts)) / _RATE_HZ
            true.append(TrueSet(start_s, start_s + len(motion) / _RATE_HZ, label, count))
            after = (following[1][0], _BETWEEN_S) if following else (motion[-1:], _REST_S)
            parts += [motion, _moving(motion[-1:], *after)]
        gravity, linear, rotation = zip(
            *((each.gravity, each.linear, each.rotation) for each in parts), strict=True
        )
        whole = Motion(np.vstack(gravity), np.vstack(linear), np.vstack(rotation), _RATE_HZ)
        if manner.tremor_deg:
            whole = whole.shaking(5, manner.tremor_deg, random.normal(size=3))
        values = _sensed(whole, random).astype(np.float32)
        blank = pd.Categorical([None] * len(values), [])
        yield (
            Recording(person.path, np.arange(len(values)) / _RATE_HZ, person.channels, values, blank, blank),
            true,
        )


def _done(motion: Motion, manner: Manner, random: np.random.Generator) -> tuple[Motion, int] | None:
    """Some repetitions from the middle of a set, and their number. None if its turning points are unclear."""
    near, far = motion.turning_points(len(motion) / REPETITIONS)
    count = int(random.integers(5, 13))
    if abs(len(far) - REPETITIONS) > 2 or len(near) < count + 3:
        return None
    near = near[2 : 3 + count]
    far = far[(far > near[0]) & (far < near[-1])]
    if len(far) != count or np.diff(near).max() > 1.5 * np.diff(near).min():
        return None
    if manner.share < 1:
        motion = motion.smaller(manner.share, near[0])
    stops = np.concatenate([near, far]) - near[0]
    lengths_s = np.concatenate([[0.2], [manner.rest_s] * (count - 1), [0.2], [manner.hold_s] * count])
    own = motion[near[0] : near[-1] + 1]
    return own.at(schedule(len(own), 1 / manner.slower, stops, lengths_s * _RATE_HZ, _RAMP)), count


def _moving(before: Motion, after: Motion, seconds: float) -> Motion:
    """The limb goes smoothly from the posture of one's first sample to that of the other's."""
    turn = Rotation.align_vectors(after.gravity[0], before.gravity[0])[0].as_rotvec()
    done = (1 - np.cos(np.linspace(0, np.pi, round(seconds * _RATE_HZ))))[:, None] / 2
    gravity = Rotation.from_rotvec(turn * done).apply(before.gravity[0])
    rotation = -turn * np.gradient(done, axis=0) * _RATE_HZ * _PER_UNIT[3]
    return Motion(gravity, np.zeros_like(gravity), rotation, _RATE_HZ)


def _sensed(motion: Motion, random: np.random.Generator) -> Floats:
    sway = gaussian_filter1d(random.normal(size=(len(motion), 3)), _RATE_HZ, axis=0)
    sway *= np.radians(_SWAY_DEG) / sway.std()
    motion = replace(motion, gravity=Rotation.from_rotvec(-sway).apply(motion.gravity))
    values = motion.values() / _PER_UNIT + random.normal(0, _NOISE, (len(motion), 6))
    values[:, 3:] += np.gradient(sway, axis=0) * _RATE_HZ + np.radians(random.normal(0, _BIAS_DEG_S, 3))
    return np.asarray(values)
