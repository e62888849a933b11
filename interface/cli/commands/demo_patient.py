"""Changes two of the demo's sets to how a patient might do them: one slowly, and one with holds."""

from dataclasses import replace

import numpy as np

from ....trainer.host.feed import UNITS, counts, sensor_type
from ....trainer.recordings import Recording
from ....trainer.recordings.shoulder import NOISE
from ....trainer.tasks.exercise.misses.manner import manner_of
from ....trainer.tasks.exercise.patients import Motion, schedule
from ....trainer.tasks.pipeline.augmentation import Floats

SLOW_EXERCISE, SLOWER = "abduction", 3
HELD_EXERCISE, HOLD_S = "forward elevation", 5

_RAMP_S = 0.04


def as_a_patient(session: Recording) -> Recording:
    """A session from `as_session`, with its first set of each of those two exercises changed."""
    rate_hz = round(session.rate_hz)
    per_unit = [UNITS[sensor_type(name)]["counts_per_unit"] for name in session.channels]
    random = np.random.default_rng(0)
    for label, places in ((SLOW_EXERCISE, _slowly), (HELD_EXERCISE, _with_holds)):
        first, end = first_set(session, label)
        motion = Motion.of(counts(session, list(session.channels))[first:end], rate_hz)
        changed = motion.at(places(motion)).values() / per_unit
        changed += random.normal(0, NOISE, changed.shape)  # a hold has none of its own
        rows = np.r_[:first, np.full(len(changed), first), end : len(session.time_s)]
        assert session.set_repetitions is not None
        session = replace(
            session,
            time_s=np.arange(len(rows)) / rate_hz,
            values=np.vstack([session.values[:first], changed, session.values[end:]], dtype=np.float32),
            labels=session.labels[rows],
            subjects=session.subjects[rows],
            set_repetitions=session.set_repetitions[rows],
        )
    return session


def first_set(session: Recording, label: str) -> tuple[int, int]:
    """Its first row, and the row after its last."""
    is_own = np.asarray(session.labels == label)
    first = int(is_own.argmax())
    return first, first + int(is_own[first:].argmin())


def _slowly(motion: Motion) -> Floats:
    return np.arange((len(motion) - 1) * SLOWER + 1) / SLOWER


def _with_holds(motion: Motion) -> Floats:
    period_s = manner_of(motion).period_s
    assert period_s, "each of the demo's sets has a rhythm"
    tops = motion.turning_points(period_s * motion.rate_hz)[1].astype(float)
    lengths = np.full(len(tops), float(HOLD_S * motion.rate_hz))
    return schedule(len(motion), 1, tops, lengths, _RAMP_S * motion.rate_hz)
