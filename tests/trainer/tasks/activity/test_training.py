import dataclasses

import joblib
import numpy as np
import pytest
from recordings_support import ACC, GYR, RATE_HZ, G, people, person, recording, with_pauses

from wearkit import InputError
from wearkit.edge import self_test
from wearkit.trainer.host import replay
from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.options import frequency
from wearkit.trainer.tasks import options_for
from wearkit.trainer.tasks.activity import training
from wearkit.trainer.tasks.activity.scoring import evaluate

QUICK = {"model": "svm", "kernel": "linear", "select": "relieff", "smoothing_s": 0}


def train(recordings, spared=(), **options):
    return training.train(recordings, options_for(**QUICK | options), lambda *_: None, spared)


def model_of(outcome):
    return decode(outcome.model_bytes).model


@pytest.fixture
def fits(monkeypatch):
    """The examples that each fit is given: first the saved model's, then each fold's."""
    given, fit = [], training.fit

    def watched(examples, *rest):
        given.append(examples)
        return fit(examples, *rest)

    monkeypatch.setattr(training, "fit", watched)
    return given


@pytest.mark.parametrize("model", ["nn", "svm", "rules"])
def test_each_classifier_recognises_a_new_person_within_the_default_budget(model):
    outcome = train(people(3), model=model, kernel=None)
    assert outcome.report["model"] == model
    assert outcome.report["predicted_decision_ms"] <= 1.9
    assert outcome.report["quantisation_loss"] <= 0.005
    assert self_test(model_of(outcome))
    assert evaluate(decode(outcome.model_bytes), [person(9)], None, (), ())["accuracy"] > 0.85


@pytest.mark.parametrize("model", ["nn", "svm", "rules"])
def test_the_same_data_and_seed_give_the_same_bytes_wherever_the_files_are(model):
    here = people(2, seconds=6)
    there = [dataclasses.replace(each, path=f"elsewhere/{each.path}") for each in here]
    first, second = (train(each, model=model, kernel=None, seed=7) for each in (here, there))
    assert first.model_bytes == second.model_bytes


def test_the_bytes_do_not_depend_on_the_number_of_processes():
    alone = train(people(2))
    with joblib.parallel_config(backend="loky"):
        assert train(people(2)).model_bytes == alone.model_bytes


def test_another_seed_gives_another_model():
    assert model_of(train(people(2), seed=1)).arrays != model_of(train(people(2), seed=2)).arrays


@pytest.mark.parametrize(
    ("recordings", "split"),
    [(people(3), "person"), (people(3, named=False), "recording"), ([person(0, seconds=30)], "time")],
)
def test_the_report_says_what_was_held_out_and_scores_every_window_once(recordings, split):
    report = train(recordings).report
    assert report["split"] == split
    # Windows of 2 s, a second apart: one fewer than a recording has seconds.
    assert report["windows"] == sum(len(each.time_s) // RATE_HZ - 1 for each in recordings)
    assert report["accuracy"] > 0.85


def test_labels_that_belong_to_the_person_and_not_to_the_motion_score_near_chance():
    # Each person has two poses of their own, drawn at random: easy to memorise, useless for anyone else.
    random = np.random.default_rng(0)
    recordings = []
    for number in range(20):
        poses = random.normal(size=(2, 3))
        poses *= G / np.linalg.norm(poses, axis=1, keepdims=True)
        values = np.repeat(poses, 8 * RATE_HZ, axis=0) + random.normal(0, 0.05, (16 * RATE_HZ, 3))
        made = recording(values, labels=np.repeat(["a", "b"], 8 * RATE_HZ), subject=f"p{number}")
        recordings.append(with_pauses(made, 8))
    # With a free choice, the trainer sees that no model helps, and keeps one too small to memorise.
    features = [f"mean(acc_{axis})" for axis in "xyz"]
    outcome = train(
        recordings,
        kernel="rbf",
        select=None,
        features=features,
        budget_ms=100,
        augment=False,
        reject_strange=False,
    )
    assert evaluate(decode(outcome.model_bytes), recordings, None, (), ())["accuracy"] > 0.85
    assert outcome.report["accuracy"] < 0.65


def test_selection_and_scaling_in_a_fold_never_see_its_held_out_person(fits):
    train(people(3))
    seen = [sorted(set(examples.person.tolist())) for examples in fits]
    assert sorted(seen) == [[0, 1], [0, 1, 2], [0, 2], [1, 2]]


def test_a_fold_of_time_trains_on_no_window_that_overlaps_a_held_out_one(fits):
    train([person(0, seconds=40)])
    everything, *folds = fits
    held_out = training.splits.split(everything).fold
    assert len(folds) == 5
    for fold, rest in enumerate(folds):
        assert np.abs(rest.end[:, None] - everything.end[held_out == fold]).min() >= 2 * RATE_HZ


def test_a_spared_person_is_scored_but_kept_out_of_the_saved_model():
    outcome = train(people(3), spared=["p2"])
    assert sorted(outcome.report["accuracy_by_person"]) == ["p0", "p1", "p2"]
    assert model_of(outcome).arrays == model_of(train(people(2))).arrays


def test_no_window_spans_a_gap():
    # Each of a person's nine stretches of 4 s holds three windows.
    assert train([with_pauses(each, 4) for each in people(2)]).report["windows"] == 2 * 9 * 3


@pytest.mark.parametrize(
    ("static", "expected"), [(None, ["sit"]), (["w*", "run"], ["run", "walk"]), ([], [])]
)
def test_still_labels_are_static_unless_the_user_says_otherwise(static, expected):
    assert model_of(train(people(2), static=static)).spec["static"] == expected


@pytest.mark.parametrize(
    ("group", "dynamic_hz", "static_hz"), [(1, 0.1, 0.03), (2, 0.2, 0.05), (3, 0.5, 0.1)]
)
def test_a_health_group_sets_how_often_the_saved_model_decides(group, dynamic_hz, static_hz):
    model = model_of(train(people(3), frequency_hz=frequency(None, group)))
    for activity, expected_hz in (("walk", dynamic_hz), ("sit", static_hz)):
        ends = replay.decisions(model, person(0, [activity], seconds=80)).end
        assert np.median(np.diff(ends)) == pytest.approx(RATE_HZ / expected_hz, abs=0.5)


def test_no_gyro_forbids_the_gyroscope_even_where_only_it_would_help():
    recordings = people(3, ["sit", "twist"])
    free, forbidden = train(recordings), train(recordings, gyro=False)
    assert (free.report["gyroscope"], model_of(free).inputs) == (True, [*ACC, *GYR])
    assert (forbidden.report["gyroscope"], model_of(forbidden).inputs) == (False, list(ACC))
    assert free.report["accuracy"] > 0.85 > forbidden.report["accuracy"]


def test_a_gyroscope_that_one_recording_lacks_is_left_out_with_a_warning():
    outcome = train([*people(2), person(2, gyro=False)])
    assert model_of(outcome).inputs == list(ACC)
    assert outcome.report["warnings"] == ["gyr is not used, because p2.csv lacks it"]


@pytest.mark.parametrize("options", [{"only": ["sit", "w*"]}, {"ignore": ["r?n"]}])
def test_labels_that_are_left_out_are_neither_learnt_nor_scored(options):
    outcome = train(people(2), **options)
    assert model_of(outcome).labels == outcome.report["labels"] == ["sit", "walk"]


@pytest.mark.parametrize(
    ("recorded_hz", "asked_hz", "rate_hz"), [(100, None, 50), (25, None, 25), (50, 20, 20)]
)
def test_the_models_rate_is_50_hz_unless_the_data_is_slower_or_the_user_chooses(
    recorded_hz, asked_hz, rate_hz
):
    recordings = [dataclasses.replace(each, time_s=each.time_s * RATE_HZ / recorded_hz) for each in people(2)]
    model = model_of(train(recordings, rate_hz=asked_hz))
    assert (model.rate_hz, model.spec["window"]) == (rate_hz, 2 * rate_hz)


def test_a_label_from_one_person_is_named_in_a_warning():
    (warning,) = train([*people(2), person(2, ["sit", "twist"])]).report["warnings"]
    assert "'twist' comes from one person only" in warning


def test_a_label_too_brief_to_learn_is_left_out_with_a_warning():
    outcome = train([*people(2), person(2, ["twist"], seconds=1)])
    assert "twist" not in model_of(outcome).labels
    assert any("'twist' is shorter than a window" in warning for warning in outcome.report["warnings"])


def test_data_too_small_to_hold_any_out_gives_a_model_without_a_score():
    outcome = train([person(0, ["sit", "run"], seconds=2)])
    assert model_of(outcome).labels == ["run", "sit"]
    assert (outcome.report["accuracy"], outcome.report["split"]) == (None, "none")
    assert any("no score" in warning for warning in outcome.report["warnings"])


def test_unlabelled_data_is_refused():
    with pytest.raises(
        InputError, match=r"made\.csv: training needs at least two labels, and found no labels"
    ):
        train([recording(np.zeros((500, 3)))])
