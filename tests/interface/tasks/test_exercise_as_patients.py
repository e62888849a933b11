"""A model that learnt brisk sets counts slow, held and small ones. The truth is how each set was made."""

import numpy as np
import pytest
from exercise_support import EXERCISES, model_bytes, session
from recordings_support import RATE_HZ, G, recording, write_csv
from scipy.spatial.transform import Rotation

import wearkit
from benchmarks.hinge import hinge
from wearkit.trainer.tasks.exercise.patients import Motion, schedule


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "exercises.wkm").write_bytes(model_bytes())
    return path


def shares(count, move_s, hold_s=0, rest_s=0):
    """How far through its range the limb is at each sample."""
    out = (1 - np.cos(np.linspace(0, np.pi, round(move_s / 2 * RATE_HZ)))) / 2
    one = [out, np.ones(round(hold_s * RATE_HZ)), out[::-1], np.zeros(round(rest_s * RATE_HZ))]
    return np.tile(np.concatenate(one), count)


def events_of(model, *parts, tremor_deg=0):
    """Each part is an exercise and its shares. The arm hangs for 30 s before and after."""
    still = np.zeros((30 * RATE_HZ, 3))
    angles = np.vstack(
        [still, *(np.outer(own, np.radians(EXERCISES[name][0])) for name, own in parts), still]
    )
    angles[:, 2] += np.radians(tremor_deg) * np.sin(2 * np.pi * 5 * np.arange(len(angles)) / RATE_HZ)
    values = np.hstack(
        [Rotation.from_rotvec(angles).inv().apply([G, 0, 0]), np.gradient(angles, axis=0) * RATE_HZ]
    )
    values += np.random.default_rng(0).normal(
        [0, 0, 0, 0.01, -0.02, 0.01], np.repeat([0.05, 0.01], 3), values.shape
    )
    events = wearkit.run(model, write_csv(model.parent, recording(values)))
    sets = [(each["label"], each["count"]) for each in events if each["type"] == "set"]
    return sets, [each for each in events if each["type"] == "repetition"]


@pytest.mark.parametrize("move_s", [4.4, 9])
def test_a_slow_set_is_counted_with_its_times_and_range(model, move_s):
    sets, repetitions = events_of(model, ("curl", shares(6, move_s)))
    assert sets == [("curl", 6)]
    assert [each["end"] for each in repetitions] == pytest.approx(
        30 + move_s * np.arange(1, 7), abs=move_s / 5
    )
    assert [each["range_deg"] for each in repetitions[1:]] == pytest.approx([100] * 5, abs=3)
    assert max(each["hold_s"] for each in repetitions) < 1


@pytest.mark.parametrize("hold_s", [5, 15])
def test_a_hold_is_measured(model, hold_s):
    sets, repetitions = events_of(model, ("raise", shares(6, 3, hold_s=hold_s)))
    assert sets == [("raise", 6)]
    assert [each["hold_s"] for each in repetitions] == pytest.approx([hold_s] * 6, abs=1)


def test_a_rest_after_each_repetition_is_no_hold_and_does_not_end_the_set(model):
    sets, repetitions = events_of(model, ("curl", shares(7, 2.5, rest_s=6)))
    assert sets == [("curl", 7)]
    assert max(each["hold_s"] for each in repetitions) < 1
    assert max(each["end"] - each["start"] for each in repetitions) < 5


def test_half_the_range_is_counted(model):
    assert events_of(model, ("curl", shares(8, 4.4) / 2))[0] == [("curl", 8)]


def test_a_tremor_during_and_after_a_set_adds_no_repetition(model):
    assert events_of(model, ("curl", shares(8, 2.2)), tremor_deg=3)[0] == [("curl", 8)]


def test_two_exercises_three_seconds_apart_are_two_sets(model):
    made = session(5, [("curl", 8), 3, ("raise", 7)])
    events = wearkit.run(model, write_csv(model.parent, made))
    sets = [(each["label"], each["count"]) for each in events if each["type"] == "set"]
    assert sets == [("curl", 8), ("raise", 7)]


def test_a_set_from_rest_has_the_right_range_or_none(model):
    swings = np.concatenate([shares(1, 2.2) * (0.95 - 0.02 * number) for number in range(6)])
    repetitions = events_of(model, ("curl", swings))[1]
    assert len(repetitions) == 6
    assert all("range_deg" in each for each in repetitions[1:])
    for number, each in enumerate(repetitions):
        assert each.get("range_deg", 95) == pytest.approx(95 - 2 * number, abs=4)


def test_slowing_a_recorded_swing_gives_what_the_slower_swing_would():
    def frames(period_s):
        values = hinge(90, period_s, 8, 3).to_numpy()[:, 1:]
        return np.rint(values * np.repeat([4096 / G, 16.4 * 180 / np.pi], 3))

    brisk, none = Motion.of(frames(1.5), RATE_HZ), np.array([])
    slowed = brisk.at(schedule(len(brisk), 1 / 3, none, none, 1)).values()
    middle = slice(400, 1400)
    errors = np.abs(slowed[middle] - frames(4.5)[middle]).mean(axis=0)
    assert errors.max() < 120  # counts: 0.03 g, or 7 °/s
    assert np.abs(frames(1.5)[133:467, :3] - frames(4.5)[399:1401:3, :3]).mean() > 400
