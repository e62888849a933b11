"""`--task exercise`, from training to every target and export."""

import dataclasses
import json
import re
from pathlib import Path
from types import SimpleNamespace

import numpy as np
import pytest
from exercise_support import model_bytes, quickly, session
from recordings_support import recording, write_csv, write_folder

import wearkit
from wearkit.interface.reports.tasks.exercise.page import page
from wearkit.trainer.tasks.wearing import SIGNS, worn

PLAN = (("squat", 7), ("curl", 13), ("raise", 5))


@pytest.fixture
def model(tmp_path):
    (path := tmp_path / "exercises.wkm").write_bytes(model_bytes())
    return path


def sets_in(model, made):
    events = wearkit.run(model, write_csv(model.parent, made))
    return [(each["label"], each["count"]) for each in events if each["type"] == "set"]


@pytest.mark.parametrize("signs", SIGNS["wrist"])
def test_a_new_persons_sets_are_named_and_counted_however_the_band_is_worn(model, signs):
    assert sets_in(model, worn(session(5, PLAN), signs)) == list(PLAN)


def test_repetitions_come_live_with_their_range_and_the_set_soon_after(model, tmp_path):
    *repetitions, whole = wearkit.run(model, write_csv(tmp_path, session(5, [("curl", 12, 2.5)])))
    assert [each["count"] for each in repetitions] == list(range(1, 13))
    assert all(0 <= each["at"] - each["end"] < 2 for each in repetitions[5:])
    assert np.median([each["range_deg"] for each in repetitions]) == pytest.approx(100, abs=5)
    assert (whole["type"], whole["start"], whole["end"]) == (
        "set",
        *(pytest.approx(x, abs=1) for x in (14, 44)),
    )
    assert whole["at"] - whole["end"] < 12


@pytest.mark.parametrize("seed", range(8))
def test_the_count_does_not_depend_on_where_in_a_repetition_the_set_is_recognised(model, seed):
    """A squat's second half, after rest, is much like a whole squat. So is its first half, before rest."""
    assert sets_in(model, session(seed, [14 + 0.2 * seed, ("squat", 10)])) == [("squat", 10)]


def test_the_page_says_which_sets_were_misnamed_or_false():
    made = session(5, PLAN)
    events = [
        {"type": "set", "label": label, "start": start_s, "end": start_s + 10, "count": 5}
        for label, start_s in (("squat", 10), ("curl", 30), ("raise", 50))
    ]
    true = [(9, 31, "squat", 5), (32, 40, "raise", 5)]
    diagnostics = SimpleNamespace(
        recording=made, events=events, true=true, is_held_out=True, axes=["acc_x", "acc_y", "acc_z"]
    )
    report = {"labels": ["curl", "raise", "squat"], "predicted_cpu_ms_per_s": 1, "sets": 0}
    report |= {"warnings": [], "by_person": {}, "features": []}
    notes = re.findall(r"each shaded\.\s*(.*?)</span>", page("m.wkm", report, diagnostics).decode())
    assert notes == ["", "It is labelled <bdi>raise</bdi>.", "No set is labelled here."]


@pytest.mark.parametrize(("pause_s", "counts"), [(3, [12]), (20, [6, 6])])
def test_only_a_long_pause_ends_a_set(model, pause_s, counts):
    assert [count for _, count in sets_in(model, session(5, [("curl", 6), pause_s, ("curl", 6)]))] == counts


def test_a_set_that_runs_to_the_end_of_the_recording_is_still_given(model):
    assert sets_in(model, session(5, [("curl", 9), 1])) == [("curl", 9)]


def test_evaluate_scores_each_kind_of_error(cli, model, tmp_path):
    """The squats are called rest, the raises are called curls, and the curls' true count is said to be 16."""
    made = session(5, PLAN)
    labels = [{"squat": "rest", "raise": "curl"}.get(label, label) for label in made.labels]
    path = write_csv(tmp_path, recording(made.values, labels=labels, subject="p5", path="p5.csv"))
    curls_s, raises_s = (made.time_s[np.asarray(made.labels == name)] for name in ("curl", "raise"))
    Path("counts.csv").write_text(
        f"recording,start,end,label,count\np5.csv,{curls_s[0]},{curls_s[-1]},curl,16\n"
        f"p5.csv,{raises_s[0]},{raises_s[-1]},curl,6\n"
    )
    scores = cli("evaluate", model, path, "--counts", "counts.csv", "--json").json()
    expected = {"sets": 2, "found": 1, "named": 0.5, "within_one": 0.5, "count_error": 2, "false_sets": 1}
    for own in (scores, scores["by_person"]["p5"]):
        assert {key: own[key] for key in expected} == expected
    assert scores["false_sets_per_hour"] == pytest.approx(3600 / made.duration_s, rel=0.01)
    assert "within one" in cli("evaluate", model, path, "--counts", "counts.csv").out


@pytest.mark.parametrize(
    ("row", "cause"),
    [
        ("p9.csv,14,30,curl,8", "none of its rows names one of the recordings"),
        ("p0.csv,14,30,,8", "has no label"),
        ("p0.csv,1,9,curl,8", "that span has only 'rest'"),
        ("p0.csv,900,930,curl,8", "after the recording's end"),
        ("p0.csv,14,30,curl,many", "needs a whole count"),
    ],
)
def test_a_wrong_table_of_counts_is_refused_with_its_cause(cli, tmp_path, row, cause):
    Path("counts.csv").write_text(f"recording,start,end,label,count\n{row}\n")
    path = write_csv(tmp_path, session(0))
    assert (
        cause in cli("train", path, "-o", "m.wkm", "--task", "exercise", "--counts", "counts.csv").refusal()
    )
    assert not Path("m.wkm").exists()


def test_it_learns_background_of_another_rate_and_reports_on_held_out_people(cli, tmp_path):
    people = [session(number, [("curl", 8), ("squat", 9)]) for number in (0, 1)]
    chore = session(7, [("raise", 20)], gyro=False, rest_s=2)
    chore = dataclasses.replace(chore.rows(np.arange(0, len(chore.time_s), 2)), path="chore.csv")
    words = [
        "--task",
        "exercise",
        "--background",
        write_csv(tmp_path, chore),
        "--report",
        "page.html",
        "--json",
    ]
    with quickly():
        report = cli("train", write_folder(tmp_path / "data", people), "-o", "m.wkm", *words).json()
    assert (report["split"], report["labels"], report["named"]) == ("person", ["curl", "squat"], 1)
    assert sets_in(tmp_path / "m.wkm", session(5, [("raise", 12), ("curl", 7)])) == [("curl", 7)]
    page = Path("page.html").read_text(encoding="utf-8")
    assert all(words in page for words in ("never saw it", "each repetition shaded", "<bdi>p1</bdi>"))


def test_every_target_gives_the_hosts_events_also_at_full_scale(model, tmp_path):
    wild = np.repeat(np.random.default_rng(0).choice([-200, 0, 200], (20, 6)), 10, axis=0)
    made = recording(np.vstack([wild, session(5, [("curl", 6)], rest_s=3).values]))
    result = wearkit.verify(model, write_csv(tmp_path, made), acc_unit="m/s^2", gyr_unit="rad/s")
    assert (result["ok"], result["events"] > 4) == (True, True), result


def test_it_allocates_nothing(model, viper_target):
    cost = wearkit.bench(model, on=viper_target)
    assert (cost["alloc_bytes_per_s"], cost["heap_locked"]) == (0, True)


def test_its_classifier_exports_as_a_table_and_a_window_graph_is_refused(cli, model):
    result = cli("export", model, "--format", "table", "-o", "m.json", "--json").json()
    assert result["agreeing"] == result["checked"] > 0
    assert "(background)" in json.dumps(json.loads(Path("m.json").read_text()))
    words = ["--format", "onnx", "--input", "window", "-o", "m.onnx"]
    assert "--input features" in cli("export", model, *words).refusal()
