"""`train --from`, which adapts an exercise model to a patient's own sets."""

import functools
from dataclasses import replace
from pathlib import Path
from unittest import mock

import models
import numpy as np
import pytest
from exercise_support import quickly, session, train
from recordings_support import write_csv
from typer.testing import CliRunner

import wearkit
from wearkit.interface.cli.commands import app
from wearkit.interface.io.files import open_model
from wearkit.trainer.classifiers import network
from wearkit.trainer.modelfile.file import host_section
from wearkit.trainer.tasks.exercise.adapting import training as adapting

RELEASED = Path(__file__).parents[2] / "released" / "1" / "exercise.wkm"
PLAN = (("squat", 7), ("curl", 9), ("raise", 6))


@pytest.fixture(autouse=True)
def _quickly():
    with quickly(), mock.patch.object(network, "_FINE_SCHEDULE", ((1e-2, 100),)):
        yield


@functools.cache
def trained(labels=("curl", "squat"), **options):
    return train([session(0, [(label, 8) for label in labels])], **options)


def base(folder, *labels, **options):
    (path := folder / "base.wkm").write_bytes(trained(*labels, **options).model_bytes)
    return path


def one_set(folder, label="raise", number=1):
    return write_csv(folder, session(number, [(label, 6)]))


def sets_in(model):
    events = wearkit.run(model, write_csv(model.parent, session(5, PLAN)))
    return [(each["label"], each["count"]) for each in events if each["type"] == "set"]


@pytest.mark.parametrize("options", [{}, {"model": "svm"}, {"model": "rules"}, {"wear": "fixed"}], ids=str)
def test_one_set_teaches_a_new_exercise_and_the_others_stay(tmp_path, options):
    model, new = base(tmp_path, **options), tmp_path / "new.wkm"
    result = wearkit.train(one_set(tmp_path), new, from_model=model)
    assert sets_in(new) == list(PLAN)
    assert (result["added"], result["adapted"], result["warnings"]) == (["raise"], [], [])
    assert result["labels"] == ["curl", "squat", "raise"]
    before = trained(**options).report
    assert set(result) == {*before, "added", "adapted"}
    assert all(result[key] == before[key] for key in ("task", "model", "wear", "rate_hz", "budget_ms"))
    assert (result["accuracy"], result["within_one"], result["split"]) == (None, None, "none")


def test_an_adapted_model_is_adapted_again_in_place_and_remembers_its_samples_and_people(tmp_path):
    model = base(tmp_path, ("curl",))
    curl = open_model(model).label_samples()["curl"]
    for number, label in enumerate(("curl", "raise", "squat"), start=1):
        wearkit.train(one_set(tmp_path, label, number), model, from_model=model)
    assert sets_in(model) == list(PLAN)
    file = open_model(model)
    assert list(file.label_samples()) == ["curl", "raise", "squat"]
    assert file.label_samples()["curl"] == curl
    assert file.host["training"]["people"] == ["p0", "p1", "p2", "p3"]
    assert wearkit.evaluate(model, one_set(tmp_path))["split"] == "recording"
    assert wearkit.evaluate(model, one_set(tmp_path, "raise", 2))["split"] == "none"


def test_a_known_exercise_that_was_left_unlabelled_is_not_forgotten(tmp_path):
    made = session(1, [("curl", 12), ("raise", 6), ("curl", 12)])
    data = write_csv(tmp_path, replace(made, labels=made.labels.remove_categories("curl")))
    wearkit.train(data, new := tmp_path / "new.wkm", from_model=base(tmp_path))
    assert sets_in(new) == list(PLAN)


def test_a_true_count_says_what_one_repetition_of_the_new_exercise_is(tmp_path):
    data = write_csv(tmp_path, session(1, [("raise", 12)]))
    (counts := tmp_path / "counts.csv").write_text(
        f"recording,start,end,label,count\n{data.name},14,48,raise,6\n"
    )
    result = wearkit.train(data, tmp_path / "new.wkm", from_model=base(tmp_path), counts=counts)
    assert result["periods"] == {"curl": 1, "squat": 1, "raise": 2}


def test_the_model_stays_silent_for_new_background(tmp_path):
    model, new = base(tmp_path, ("curl",)), tmp_path / "new.wkm"
    chore = write_csv(tmp_path, session(2, [("squat", 30)]))
    wearkit.train(one_set(tmp_path), new, from_model=model, background=chore)
    assert sets_in(new) == list(PLAN[1:])


def test_the_seed_alone_decides_the_bytes(tmp_path):
    model, data, new, written = base(tmp_path), one_set(tmp_path), tmp_path / "new.wkm", []
    for seed in (3, 3, 4):
        wearkit.train(data, new, from_model=model, seed=seed)
        written.append(new.read_bytes())
    assert written[0] == written[1] != written[2]


def test_the_command_says_what_was_added_and_that_there_is_no_score(tmp_path):
    made = session(1, [("raise", 6), ("curl", 6)])
    made = replace(made, labels=made.labels.rename_categories({"raise": "[b]raise"}))
    words = ["train", write_csv(tmp_path, made), "--from", base(tmp_path), "-o", tmp_path / "new.wkm"]
    words += ["--task", "exercise", "--wear", "wrist", "--rate", "50", "--model", "nn"]
    lines = [
        " ".join(line.split()) for line in CliRunner().invoke(app, list(map(str, words))).stdout.splitlines()
    ]
    assert {"Added [b]raise", "Adapted curl"} <= set(lines)
    assert any(line.startswith("Score not known: nothing was held out") for line in lines)


def test_a_model_that_outgrows_a_pico_says_so(tmp_path):
    with mock.patch.multiple(adapting, _PICO_MS_PER_S=0.5, _PICO_BYTES=1000):
        result = wearkit.train(one_set(tmp_path), tmp_path / "new.wkm", from_model=base(tmp_path))
    time, memory = result["warnings"]
    assert "ms a second, which is over 0.5" in time
    assert "bytes, which is over 1,000" in memory


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"task": "movement"}, "--task movement contradicts"),
        ({"wear": "pocket"}, "--wear contradicts this model, which has wrist"),
        ({"rate_hz": 25}, "--rate contradicts this model, which has 50"),
        ({"model": "svm"}, "--model contradicts this model, which has nn"),
        ({"budget_ms": 0}, "--budget-ms contradicts"),
        ({"gyro": False}, "--no-gyro contradicts"),
        ({"filters": [("median", 3)]}, "--filter contradicts"),
        ({"preset": "workout"}, "--preset contradicts"),
        ({"window_s": 2}, "--window does not apply"),
        ({"report": "page.html"}, "--report does not go with --from"),
    ],
)
def test_an_option_that_contradicts_the_model_is_refused(tmp_path, options, message):
    with pytest.raises(wearkit.InputError, match=message):
        wearkit.train(one_set(tmp_path), tmp_path / "new.wkm", from_model=base(tmp_path), **options)


def test_a_model_that_cannot_be_adapted_says_why(tmp_path):
    file = open_model(path := base(tmp_path))
    notes = {key: value for key, value in file.host.items() if key != "arrays"}
    arrays = {name: np.array(values) for name, values in file.host_arrays.items()}
    for content, message in (
        (RELEASED.read_bytes(), "holds too little.*train it again"),
        (file.device_bytes, "holds too little.*bundle"),
        (models.build(), "only exercise models, and this one's task is activity"),
        (file.device_bytes + host_section(notes, arrays | {"windows": arrays["windows"][1:]}), "damaged"),
    ):
        path.write_bytes(content)
        with pytest.raises(wearkit.InputError, match=f"base.wkm: .*{message}"):
            wearkit.train(one_set(tmp_path), tmp_path / "new.wkm", from_model=path)


@pytest.mark.parametrize(
    ("made", "message"),
    [
        (session(1, [("raise", 1)]), "no set of 'raise' has three repetitions"),
        (session(1, [("raise", 6)], gyro=False), "the model needs gyr_x"),
        (session(1, []), "needs labelled sets"),
    ],
)
def test_a_failure_leaves_the_model_as_it_was(tmp_path, made, message):
    model = base(tmp_path)
    with pytest.raises(wearkit.InputError, match=message):
        wearkit.train(write_csv(tmp_path, made), model, from_model=model)
    assert model.read_bytes() == trained().model_bytes


def test_background_needs_the_gyroscope_if_the_classifier_reads_it(tmp_path):
    chore = write_csv(tmp_path, session(2, gyro=False))
    with pytest.raises(wearkit.InputError, match="background lacks the gyroscope"):
        wearkit.train(one_set(tmp_path), tmp_path / "new.wkm", from_model=base(tmp_path), background=chore)
