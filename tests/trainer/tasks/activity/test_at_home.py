"""Any wearing, and motion that the model was not taught."""

import dataclasses

import numpy as np
import pytest
from recordings_support import G, motion, people, person, recording

from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.tasks import options_for
from wearkit.trainer.tasks.activity import scoring, training
from wearkit.trainer.tasks.activity.diagnostics.operating_points import operating_points
from wearkit.trainer.tasks.wearing import SIGNS, worn

QUICK = {"model": "nn", "select": "budget", "smoothing_s": 0}


def train(recordings, **options):
    return training.train(recordings, options_for(**QUICK | options), lambda *_: None)


def said(outcome, made):
    return scoring.judged(decode(outcome.model_bytes).model, made)


def leaning(number):
    """Walking with the sensor at two angles, which only the signs of x and y together tell from a flip."""
    made = person(number, ("walk", "walk", "run"), labels=("low", "high", "run"))
    lean = np.repeat([[0.3, 0.8, -0.4], [0.8, 0.3, -0.4], [0.5, 0.5, -0.3]], len(made.time_s) // 3, axis=0)
    return dataclasses.replace(
        made, values=made.values + np.pad(G * lean, ((0, 0), (0, 3))).astype(np.float32)
    )


@pytest.mark.parametrize("wear", ["wrist", "pocket"])
def test_a_model_for_any_wearing_is_right_in_every_way(wear):
    outcome = train([leaning(number) for number in range(2)], wear=wear)
    for signs in SIGNS[wear]:
        table = said(outcome, worn(leaning(9), signs))
        assert (table["said"] == table["truth"]).mean() > 0.85


def test_a_fixed_model_is_wrong_upside_down():
    table = said(train([leaning(number) for number in range(2)]), worn(leaning(9), (-1, -1, 1)))
    assert (table["said"] == table["truth"]).mean() < 0.75


def test_background_is_called_unknown_and_is_no_label_of_the_report():
    background = [dataclasses.replace(each, path=f"b{each.path}") for each in people(2, ("twist",))]
    outcome = train(people(2), background=background)
    assert outcome.report["labels"] == ["run", "sit", "walk"]
    assert outcome.report["accuracy"] > 0.85
    assert outcome.report["background"]["unknown_share"] > 0.9
    assert said(outcome, person(9, ("twist",)))["said"].isna().all()
    first, *_, last = operating_points(outcome.diagnostics)["points"]
    assert first["right"] == pytest.approx(outcome.report["accuracy"], abs=0.02)
    assert first["named"] == pytest.approx(1 - outcome.report["background"]["unknown_share"], abs=0.02)
    assert last["right"] <= first["right"]


def with_fidgeting(number):
    """A third of each exercise's recording is other motion, under the exercise's label."""
    random, names = np.random.default_rng(number), ("run", "walk", "twist", "sit")
    parts = [(motion(name, 16, random), name) for name in names]
    parts += [(motion("run", 8, random)[:, [1, 2, 0, 5, 3, 4]] * 0.5, name) for name in names]
    labels = [name for values, name in parts for _ in values]
    values = np.concatenate([values for values, _ in parts])
    return recording(values, labels=labels, subject=f"p{number}", path=f"p{number}.csv")


def test_other_motion_inside_the_recordings_is_learnt_as_unknown():
    table = said(train([with_fidgeting(number) for number in range(3)]), with_fidgeting(9))
    is_other = table["end"] > 66 * 50
    assert table["said"][is_other].isna().mean() > 0.8
    assert (table["said"] == table["truth"])[~is_other].mean() > 0.85


def test_clean_recordings_give_a_model_with_their_labels_alone():
    outcome = train(people(2))
    assert decode(outcome.model_bytes).model.labels == ["run", "sit", "walk"]
    assert not operating_points(outcome.diagnostics)["has_background"]
