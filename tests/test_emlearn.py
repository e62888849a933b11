"""The benchmark that runs emlearn-micropython's example. The example itself stays outside the project."""

import os
from pathlib import Path
from unittest import mock

import numpy as np
import pandas as pd
import pytest
from sklearn.model_selection import GridSearchCV

from benchmarks.emlearn import accuracy, cost, example
from benchmarks.emlearn.__main__ import main
from wearkit.interface.io.reading import read
from wearkit.trainer.tasks.activity.options import ActivityOptions
from wearkit.trainer.tasks.activity.training import train

MODEL = Path(__file__).parent / "released" / "1" / "activity.wkm"

needs_checkout = pytest.mark.skipif(
    not os.environ.get(example.VARIABLE),
    reason=f"emlearn's example is not here: set {example.VARIABLE} to a checkout of emlearn-micropython",
)


def people(folder):
    """Six people hold the sensor flat and then on its side."""
    random = np.random.default_rng(0)
    for person in range(6):
        acceleration = np.repeat([[0, 0, 9.8], [9.8, 0, 0]], 640, axis=0) + random.normal(0, 0.2, (1280, 3))
        table = pd.DataFrame(acceleration, columns=example.AXES).assign(
            time=np.arange(1280) / 50,
            label=np.repeat(["flat", "side"], 640),
            subject=f"p{person}",
        )
        table.to_csv(folder / f"p{person}.csv", index=False)
    return read(folder, {})


@pytest.mark.parametrize(
    ("name", "cause"),
    [(None, "no checkout was named"), ("absent", "no such folder"), (".", "it has no examples")],
)
def test_a_wrong_checkout_is_refused_with_the_cause_and_the_cure(name, cause, tmp_path, monkeypatch, capsys):
    monkeypatch.delenv(example.VARIABLE, raising=False)
    assert main([str(tmp_path / name)] if name else []) == 2
    message = capsys.readouterr().err
    assert cause in message and example.VARIABLE in message


def test_windows_overlap_by_half_and_saturate_at_4_g():
    frames = np.zeros((300, 3), np.int16)
    frames[64] = [4096, -8192, 30000]  # 1 g, -2 g and over 7 g
    windows = example.windows_of(frames)
    assert windows.shape == (3, 3, 128)
    assert (
        windows[0, :, 64].tolist() == windows[1, :, 0].tolist() == pytest.approx([8192, -16384, 32767], abs=1)
    )


def test_the_folds_are_those_that_training_holds_out(tmp_path):
    recordings = people(tmp_path)
    options = ActivityOptions(model="rules", features=["mean(acc_z)", "std(acc_x)"]).settled()
    diagnostics = train(recordings, options, lambda *_: None).diagnostics
    assert accuracy.our_folds(recordings).of_person == {
        f"p{person}": number
        for number, fold in enumerate(diagnostics.folds)
        for person in diagnostics.held_out(fold).person
    }


@needs_checkout
@pytest.mark.needs("micropython")
def test_each_forest_learns_from_everyone_but_the_people_of_its_fold(tmp_path):
    recordings = people(tmp_path)
    with mock.patch.object(GridSearchCV, "fit", autospec=True, side_effect=GridSearchCV.fit) as fit:
        scores = accuracy.measure(example.find(None), recordings)
    folds = np.array(list(accuracy.our_folds(recordings).of_person.values()))
    learnt = [set(call.kwargs["groups"]) for call in fit.call_args_list]
    assert learnt == [set(np.flatnonzero(folds != number)) for number in range(5)]
    # Smoothing can only be late here, where the posture changes.
    assert 0.9 < scores.smoothed <= scores.plain == 1


@needs_checkout
@pytest.mark.needs("pico")
def test_the_ratio_is_that_of_the_two_measured_times(capsys):
    assert main(["--only", "time", "--model", str(MODEL)]) == 0
    lines = [line.strip("| ").split(" | ") for line in capsys.readouterr().out.splitlines()]
    ours, theirs = ([float(cell.replace(",", "")) for cell in line[1:]] for line in lines[2:4])
    assert theirs[1] == pytest.approx(theirs[0] / ours[0], rel=0.01)
    # The example makes at least seven arrays of 128 16-bit samples for each window.
    assert theirs[2] > 7 * 256 and ours[2] == 0


@needs_checkout
@pytest.mark.needs("pico")
def test_a_module_that_does_not_load_leaves_the_trees_untimed_with_the_reason(tmp_path):
    module = tmp_path / "emlearn_trees.mpy"
    module.write_bytes(b"not a module")
    costs = cost.measure(example.find(None), {"still": np.zeros((1, 3, 128), np.int16)}, module)
    assert costs.features.ms > 0
    assert str(module) in costs.trees and "incompatible .mpy" in costs.trees
