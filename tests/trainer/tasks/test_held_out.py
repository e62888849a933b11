"""No task says "by person" of someone whom it was trained on."""

import contextlib
import dataclasses

import numpy as np
import pandas as pd
import pytest
from exercise_support import quickly, session
from movement_support import mover
from recordings_support import people, person, recording

from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.tasks import TASKS, options_for
from wearkit.trainer.tasks.activity import training as activity
from wearkit.trainer.tasks.base import Scoring
from wearkit.trainer.tasks.exercise import fitting as exercise_fitting
from wearkit.trainer.tasks.movement import fitting
from wearkit.trainer.tasks.movement import training as movement
from wearkit.trainer.tasks.movement.scoring import Tally

MOVEMENTS = {"only": ["bow", "rise", "wave"], "model": "svm", "kernel": "linear", "augment": False}
QUICK = {
    "activity": {"model": "svm", "kernel": "linear", "select": "relieff", "smoothing_s": 0},
    "exercise": {},
    "movement": MOVEMENTS,
    "repetition": {"only": ["bow"]},
    "cycle": {"only": ["walk"]},
}


def train(task, recordings):
    with quickly() if task == "exercise" else contextlib.nullcontext():
        return TASKS[task].train(recordings, options_for(task, **QUICK[task]), lambda *_: None)


def joined(*parts):
    """One recording, in which the sensor passes from person to person."""
    made = recording(np.vstack([each.values for each in parts]), labels=[x for y in parts for x in y.labels])
    return dataclasses.replace(made, subjects=pd.Categorical([x for y in parts for x in y.subjects]))


def without(made, label):
    return dataclasses.replace(made, labels=made.labels.remove_categories(label))


def test_an_activity_fold_learns_nothing_of_the_people_whom_it_scores(monkeypatch):
    learnt, scored, fit, score = [], [], activity.fit, activity.rounding_loss
    monkeypatch.setattr(activity, "fit", lambda rows, *rest: learnt.append(rows) or fit(rows, *rest))
    monkeypatch.setattr(
        activity, "rounding_loss", lambda own, rows, of: scored.append(rows) or score(own, rows, of)
    )
    # p0 alone twists, p1 has two recordings and shares one with p2, and p3 never runs.
    recordings = [person(0, ["run", "sit", "walk", "twist"]), person(1), joined(person(2), person(1))]
    report = train("activity", [*recordings, person(3, ["sit", "walk"])]).report
    assert (report["split"], sorted(report["accuracy_by_person"])) == ("person", ["p0", "p1", "p2", "p3"])
    for taught, tested in zip(learnt[1:], scored, strict=True):
        assert not set(taught.person) & set(tested.person)


def test_a_movement_fold_learns_nothing_of_the_people_whom_it_scores(monkeypatch):
    recordings = [mover(0), joined(mover(1), mover(0)), joined(mover(2), mover(1)), without(mover(3), "wave")]
    learnt, scored, cut, fit, add = [], [], movement.cut, fitting.fit, Tally.add
    replayed = movement.replayed

    def marked(source, *rest):
        """Each cut carries its person's number in place of its time's fraction."""
        cuts = cut(source, *rest)
        rows = np.searchsorted(source.time_s, cuts.time_s).clip(max=len(source.time_s) - 1)
        numbers = np.array([int(name[1]) for name in source.subjects[rows]])
        return dataclasses.replace(cuts, time_s=np.floor(cuts.time_s) + numbers / 10)

    def fitted(cuts, spec, options, division):
        learnt.append({f"p{round(10 * (time_s % 1))}" for time_s in cuts.time_s[division.learnt]})
        return fit(cuts, spec, options, division)

    def watched(*arguments):
        for fold, *rest in replayed(*arguments):
            if not scored or scored[-1][0] is not fold:
                scored.append((fold, set()))
            yield fold, *rest

    def added(tally, source, events, labels, within_s):
        scored[-1][1].update(source.subjects[(within_s[0] < source.time_s) & (source.time_s <= within_s[1])])
        add(tally, source, events, labels, within_s)

    monkeypatch.setattr(movement, "replayed", watched)
    monkeypatch.setattr(movement, "cut", marked)
    monkeypatch.setattr(fitting, "fit", fitted)
    monkeypatch.setattr(Tally, "add", added)
    assert train("movement", recordings).report["split"] == "person"
    assert [names for _, names in scored] == [{"p0"}, {"p1"}, {"p2"}, {"p3"}]
    assert learnt[1:] == [learnt[0] - names for _, names in scored]


def test_an_exercise_fold_learns_nothing_of_the_people_whom_it_scores(monkeypatch):
    short = [("curl", 6)]
    recordings = [session(0, short), joined(session(1, short), session(0, short)), session(2, short)]
    learnt, fit = [], exercise_fitting.fit

    def fitted(table, groups, options, division):
        own = table.examples[division.learnt & (table.examples.source < len(recordings))]
        places = zip(own.source, own.time_s, strict=True)
        learnt.append({recordings[at].subjects[round(time_s * 50)] for at, time_s in places})
        return fit(table, groups, options, division)

    monkeypatch.setattr(exercise_fitting, "fit", fitted)
    report = train("exercise", recordings).report
    assert {name: own["sets"] for name, own in report["by_person"].items()} == {"p0": 2, "p1": 1, "p2": 1}
    assert learnt == [{"p0", "p1", "p2"}, {"p1", "p2"}, {"p0", "p2"}, {"p0", "p1"}]


@pytest.mark.parametrize("task", TASKS)
def test_evaluate_says_by_person_only_of_people_who_are_all_new(task):
    make = {"activity": person, "cycle": person, "exercise": session}.get(task, mover)
    file = decode(train(task, people(2) if make is person else [make(0), make(1)]).model_bytes)
    again = dataclasses.replace(make(7), subjects=pd.Categorical(["p1"] * len(make(7).time_s)))
    splits = [
        TASKS[task].evaluate(file, recordings, Scoring())["split"]
        for recordings in ([make(5), make(6)], [make(5), again], [joined(make(5), again)])
    ]
    assert splits == ["person", "recording", "recording"]
