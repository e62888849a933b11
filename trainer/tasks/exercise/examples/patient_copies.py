"""Makes copies of a recorded set as patients might do it, so that a model needs no training at their pace."""

from collections.abc import Sequence

import numpy as np

from ...pipeline.augmentation import Floats, Frames
from ..patients import Motion, schedule

_MOST_SLOWER = 5
_REPETITIONS = (5, 10)
_LEAST_SHARE = 0.4  # of the range
_LONGEST_STOP_S = 12
_RAMP_S = (0.02, 0.2)
_TREMOR_HZ, _TREMOR_DEG = (3.5, 7), (1, 4)
_NOISE = 12  # in counts. Slowing a recording takes its sensor's noise away.
# The share of the copies that have each change. Slowing is drawn for all that have no other.
_SLOW, _HELD, _RESTED, _SMALL, _SHAKING = 0.6, 0.3, 0.25, 0.3, 0.12
_SWAPPED = 0.3  # the recording may not begin at the near end


class PatientCopies:
    """`periods` are the first and end samples of the set's periods."""

    def __init__(self, frames: Frames, rate_hz: int, periods: Sequence[tuple[int, int]]) -> None:
        self._first = periods[0][0]
        self._motion = Motion.of(frames, rate_hz)[self._first : periods[-1][1]]
        self._ends = self._motion.turning_points(float(np.median(np.diff(periods))))

    def __call__(self, random: np.random.Generator) -> tuple[Floats, Frames]:
        """Where in the set each new frame lies, and the new frames. They begin and end at rest."""
        near, far = self._ends[:: -1 if random.random() < _SWAPPED else 1]
        if len(near) < 4:
            near = np.array([0, len(self._motion) - 1])
        count = min(int(random.integers(*_REPETITIONS, endpoint=True)), len(near) - 1)
        near = near[random.integers(len(near) - count) :][: count + 1]
        far = far[(far > near[0]) & (far < near[-1])]
        motion = self._motion[near[0] : near[-1] + 1]
        rate_hz = motion.rate_hz

        is_slow, is_held, is_rested, is_small, is_shaking = changes = random.random(5) < (
            _SLOW,
            _HELD,
            _RESTED,
            _SMALL,
            _SHAKING,
        )
        if is_small:
            motion = motion.smaller(random.uniform(_LEAST_SHARE, 0.9), 0)
        speed = _MOST_SLOWER ** -random.random() if is_slow or not changes.any() else 1
        rest_s, hold_s = random.uniform(0.5, _LONGEST_STOP_S, 2) * (is_rested, is_held)
        lengths_s = np.repeat([rest_s, hold_s], [len(near), len(far)])
        lengths_s *= random.uniform(0.8, 1.2, len(lengths_s))
        lengths_s[0], lengths_s[count] = random.uniform(0, 2 * _LONGEST_STOP_S), 1
        stops, ramp = np.append(near, far) - near[0], random.uniform(*_RAMP_S) * rate_hz
        source = schedule(len(motion), speed, stops, lengths_s * rate_hz, ramp)
        motion = motion.at(source)
        if is_shaking:
            motion = motion.shaking(
                random.uniform(*_TREMOR_HZ), random.uniform(*_TREMOR_DEG), random.normal(size=3)
            )
        values = motion.values()
        values += _NOISE * random.standard_normal(values.shape, np.float32)
        return self._first + near[0] + source, np.rint(values).clip(-32768, 32767).astype(np.int16)
