"""A repetition model in daily wear: slight and doubtful motion, any way of wearing, and background."""

import dataclasses

import models
import numpy as np
import pytest
from edge_support import checked
from recordings_support import RATE_HZ, recording, write_csv
from repetition_support import performed
from scipy.spatial.transform import Rotation

import wearkit
from wearkit.edge import Runtime
from wearkit.edge.tasks.repetition.evidence import Evidence
from wearkit.edge.tasks.repetition.similarity import extend
from wearkit.interface.io.files import open_model
from wearkit.trainer.host import replay
from wearkit.trainer.host.feed import counts
from wearkit.trainer.host.jit import compile_kernel
from wearkit.trainer.tasks.background import with_inputs
from wearkit.trainer.tasks.wearing import SIGNS, worn

LIFTS = ["lift/correct"] * 4


def turned(made, degrees):
    """As if the sensor were strapped on at these angles about its x, y and z axes."""
    matrix = Rotation.from_euler("xyz", degrees, degrees=True).as_matrix()
    values = (made.values.reshape(-1, 2, 3) @ matrix).reshape(-1, 6)
    return dataclasses.replace(made, values=values.astype(np.float32))


def askew(labels, seed=0):
    """No axis is special, so that each way of wearing looks different."""
    return turned(performed(labels, seed), [35, 30, 20])


@pytest.fixture
def train(tmp_path):
    def trained(shown, **options):
        path = write_csv(tmp_path, dataclasses.replace(shown, path="shown.csv"))
        report = wearkit.train(path, tmp_path / "r.wkm", task="repetition", **options)
        return open_model(tmp_path / "r.wkm").model, report

    return trained


def labels(model, made):
    return [each.label for each in replay.timed_events(model, made)]


def test_one_clear_match_or_several_doubtful_ones_open_a_set():
    evidence, opened = Evidence([1000]), []
    for distances in ([500], [800, 800], [800, 800, 800], [1000] * 20):
        evidence.reset()
        for distance in distances:
            evidence.add(0, distance)
        opened.append(evidence.is_enough)
    assert opened == [True, False, True, False]


def test_doubtful_repetitions_count_only_in_a_set_and_then_from_the_first(train):
    model, _ = train(performed(["lift/correct"]))
    alone, several = (turned(performed(["lift/correct"] * count, 1), [0, 0, 43]) for count in (1, 6))
    assert labels(model, alone) == []
    events = replay.timed_events(model, several)
    assert len(events) == 6
    assert events[0].start_s < 1.5 and events[0].said_s == events[1].said_s


def test_a_slight_exercise_is_counted_in_another_posture_and_stillness_is_not(train):
    def slight(made):
        return dataclasses.replace(made, values=made.values[0] * [1, 1, 1, 0, 0, 0] + 0.04 * made.values)

    model, _ = train(slight(performed(["lift/correct"])))
    assert len(labels(model, turned(slight(performed(LIFTS, 1, rest_s=8)), [12, 0, 0]))) == 4


def test_the_last_repetition_counts_when_the_recording_ends_with_it(train, tmp_path):
    train(performed(["lift/correct"]))
    cut = recording(performed(LIFTS, 1).values[: -4 * RATE_HZ])
    assert len(wearkit.run(tmp_path / "r.wkm", write_csv(tmp_path, cut))) == 4


@pytest.mark.parametrize("wear", ["wrist", "pocket"])
def test_every_repetition_counts_in_every_way_of_wearing(train, wear):
    session = ["lift/correct", "lift/fast", "lift/low", "lift/correct"]
    fixed, _ = train(askew(["lift/correct"]))
    assert labels(fixed, worn(askew(session, 1), SIGNS[wear][1])) != session
    model, _ = train(askew(["lift/correct"]), wear=wear)
    for signs in SIGNS[wear]:
        assert labels(model, worn(askew(session, 1), signs)) == session


@pytest.mark.parametrize("interruption", ["gap", "two idle minutes"])
def test_it_settles_on_one_way_and_searches_again_later(train, interruption):
    model, _ = train(askew(["lift/correct"]), wear="wrist")
    calls, said = [], []

    def counting(kernel):
        compiled = compile_kernel(kernel)
        return lambda *words: calls.append(kernel) or compiled(*words)

    def push(frames):
        """Returns in how many ways the last bin was matched."""
        runtime.push(models.samples(frames[:-6]), len(frames) - 6)
        calls.clear()
        runtime.push(models.samples(frames[-6:]), 6)
        return calls.count(extend)

    runtime = Runtime(model, lambda event: said.append(event.label), compiler=counting)
    frames = counts(askew(LIFTS, 1), model.inputs)
    assert [push(frames[:24]), push(frames[24:])] == [4, 1]
    if interruption == "gap":
        runtime.pause(2_000_000)
    else:
        push(np.repeat(frames[-1:], 120 * RATE_HZ, axis=0))
    assert push(counts(worn(askew(LIFTS, 2), (-1, 1, 1)), model.inputs)) == 1
    assert said == LIFTS * 2


def test_a_way_that_one_exercise_cannot_rule_out_is_kept_for_the_next(train):
    """A lift about x looks the same in a mirror across x. The tilt does not."""
    model, _ = train(performed(["lift/correct", "tilt/correct"]), wear="wrist")
    session = LIFTS * 2 + ["tilt/correct"] * 3
    for signs in SIGNS["wrist"]:
        assert labels(model, worn(performed(session, 1), signs)) == session


@pytest.mark.parametrize("has_gyro", [True, False])
def test_background_gives_no_events_and_the_exercise_still_does(train, tmp_path, has_gyro):
    shown, chore = performed(["lift/correct"]), turned(performed(LIFTS, 1, path="chore.csv"), [0, 0, 35])
    assert len(labels(train(shown)[0], chore)) == 4
    width = 6 if has_gyro else 3
    slower = dataclasses.replace(
        chore,
        time_s=chore.time_s[::2],
        values=chore.values[::2, :width],
        channels=chore.channels[:width],
        labels=chore.labels[::2],
        subjects=chore.subjects[::2],
    )
    model, _ = train(shown, background=write_csv(tmp_path, slower))
    assert (labels(model, chore), labels(model, performed(LIFTS, 2))) == ([], LIFTS)


def test_a_missing_gyroscope_is_estimated_from_gravity():
    made = performed(LIFTS)
    bare = dataclasses.replace(made, channels=made.channels[:3], values=made.values[:, :3])
    assert np.abs(with_inputs(bare, made.channels).values - made.values).mean(axis=0).max() < 0.1


def test_background_that_holds_the_exercise_is_warned_of(train, tmp_path):
    same = write_csv(tmp_path, performed(LIFTS, 1))
    _, report = train(performed(["lift/correct"]), background=same)
    assert "cannot be told from lift" in report["warnings"][0]


def test_what_cannot_take_a_wearing_or_background_says_so(train, tmp_path):
    one = performed(["lift/correct"])
    channels = tuple(f"{unit}_{name}" for unit in ("u1", "u2") for name in one.channels)
    two = dataclasses.replace(one, channels=channels, values=np.hstack([one.values] * 2))
    other = write_csv(tmp_path, performed(["sway/correct"]))
    for shown, options, cause in (
        (two, {"wear": "wrist"}, "one sensor unit"),
        (two, {"background": other}, "lacks u1_acc_x"),
        (one, {"wear": "wrist", "preset": "mtmm-dtw"}, "--preset"),
        (one, {"background": other, "preset": "mtmm-dtw"}, "--preset"),
    ):
        with pytest.raises(wearkit.InputError, match=cause):
            train(shown, **options)


def test_too_many_templates_for_a_wristband_are_warned_of(train):
    shown = performed(["lift/correct"] * 12)
    assert [len(train(shown, wear=wear, budget_ms=9999)[1]["warnings"]) for wear in ("wrist", "pocket")] == [
        0,
        1,
    ]


def test_the_search_stays_within_32_bits(train):
    model, _ = train(askew(["lift/correct"]), wear="wrist")
    frames, said = counts(worn(askew(["lift/fast"], 1), (1, -1, 1)), model.inputs), []
    Runtime(model, lambda event: said.append(event.label), compiler=checked).push(
        models.samples(frames), len(frames)
    )
    assert said == ["lift/fast"]


def test_the_search_allocates_nothing(train, tmp_path, viper_target):
    train(askew(["lift/correct"]), wear="wrist")
    cost = wearkit.bench(tmp_path / "r.wkm", write_csv(tmp_path, askew(["lift/fast"] * 4)), on=viper_target)
    assert (cost["alloc_bytes_per_s"], cost["heap_locked"]) == (0, True)
