import json
import subprocess
import sys
from collections import Counter
from importlib.metadata import version

import numpy as np
import pytest
from recordings_support import people, person, write_csv, write_folder

from wearkit.export import targets
from wearkit.trainer.modelfile.file import decode

HEAVY = {"joblib", "numba", "numpy", "pandas", "rp2040py", "scipy", "sklearn"}
ODD_LABELS = ["[bold red]run[/]", "\x1b[2Jsit\x07\u202e", 'wa"lk\\ :smile: 歩く🚶']


def events(done):
    assert done.status == 0, done.err
    return [json.loads(line) for line in done.out.splitlines()]


def python(*words):
    return subprocess.run([sys.executable, *map(str, words)], capture_output=True, text=True, check=False)


@pytest.fixture
def only_python(monkeypatch):
    """Makes `python` the one available target. Call the result with a change to make to its event lines."""
    real = targets.TARGETS["python"]
    for name, target in targets.TARGETS.items():
        if name != "python":
            monkeypatch.setitem(targets.TARGETS, name, target._replace(unavailable=lambda: "not installed"))

    def tamper(change):
        changed = real._replace(replay=lambda job: [change(lines) for lines in real.replay(job)])
        monkeypatch.setitem(targets.TARGETS, "python", changed)

    return tamper


@pytest.mark.parametrize("words", [["--help"], ["train", "--help"]])
def test_help_imports_no_heavy_library(words):
    done = python("-X", "importtime", "-m", "wearkit.interface.cli", *words)
    imported = {line.rpartition("|")[2].strip().split(".")[0] for line in done.stderr.splitlines()}
    assert (done.returncode, done.stdout[:14]) == (0, "Usage: wearkit")
    assert "typer" in imported
    assert not imported & HEAVY


def test_a_real_process_refuses_with_status_2_and_no_traceback(newcomer):
    done = python("-m", "wearkit.interface.cli", "run", newcomer, newcomer)
    assert (done.returncode, done.stdout, len(done.stderr.splitlines())) == (2, "", 1)
    assert "not a wearkit model" in done.stderr


def test_version_is_the_installed_one(cli):
    assert cli("--version").out == f"wearkit {version('wearkit')}\n"


def test_train_prints_only_json_and_its_warnings_go_to_standard_error(cli, data, quick, tmp_path):
    done = cli("train", data, write_csv(tmp_path, person(3, gyro=False)), "-o", "m.wkm", *quick, "--json")
    report = done.json()
    assert (report["task"], report["split"]) == ("activity", "person")
    assert min(report["accuracy"], report["macro_f1"]) > 0.85
    assert done.err.startswith("warning: gyr is not used")


def test_train_shows_features_costs_and_scores(cli, data, quick, tmp_path):
    done = cli("train", data, "-o", "m.wkm", *quick)
    features = decode((tmp_path / "m.wkm").read_bytes()).model.spec["features"]
    for words in (
        *features,
        "budget 1.5 ms",
        "people that training never saw",
        "Errors a minute",
        "Wrote m.wkm",
    ):
        assert words in done.out
    assert (done.status, done.err) == (0, "")


def test_a_model_without_a_score_says_so_and_is_null_in_json(cli, quick, tmp_path):
    words = ["train", write_csv(tmp_path, person(0, seconds=2)), "-o", "m.wkm", *quick]
    assert "not known" in cli(*words).out
    assert cli(*words, "--json").json().items() >= {"accuracy": None, "macro_f1": None}.items()


def test_options_of_train_reach_the_model_file(cli, data, tmp_path):
    options = (
        "--model nn --hidden 6,5 --activation tanh --select relieff --budget-ms 20 --no-gyro --rate 25 "
        "--window 3 --filter median:5,average:3 --smoothing 2 --frequency 0.5/0.1 --static walk --ignore run"
    )
    assert cli("train", data, "-o", "m.wkm", *options.split(), "--json").json()["budget_ms"] == 20
    spec = decode((tmp_path / "m.wkm").read_bytes()).model.spec
    expected = {
        "inputs": ["acc_x", "acc_y", "acc_z"],
        "rate_hz": 25,
        "window": 75,
        "filters": [["median", 5], ["average", 3]],
        "smoothing": 50,
        "hops": [50, 250],
        "static": ["walk"],
        "labels": ["sit", "walk"],
    }
    assert {key: spec[key] for key in expected} == expected
    layers = [(layer["activation"], layer["units"]) for layer in spec["classifier"]["layers"]]
    assert layers == [("tanh", 6), ("tanh", 5), ("softmax", 2)]


def test_run_prints_an_event_a_second_with_the_bounds_of_its_window(cli, model, newcomer):
    found = events(cli("run", model, newcomer, "--json"))
    assert [(event["start"], event["end"]) for event in found] == [(at, at + 2) for at in range(17)]
    assert {(event["recording"], event["type"]) for event in found} == {(str(newcomer), "activity")}
    assert [found[at]["label"] for at in (2, 8, 14)] == ["run", "sit", "walk"]
    assert all(0 <= event["confidence"] <= 1 for event in found)


def test_motion_unlike_any_in_training_is_an_event_with_a_null_label(cli, model, tmp_path):
    wild = person(0, ["run"], seconds=3)
    wild.values[:] = np.random.default_rng(0).uniform(-70, 70, wild.values.shape)
    path = write_csv(tmp_path, wild)
    assert [event["label"] for event in events(cli("run", model, path, "--json"))] == [None, None]
    assert cli("run", model, path).out.count("(unknown)") == 2


@pytest.mark.parametrize(
    ("activity", "options", "step_s"),
    [
        ("walk", "--frequency 2", 0.5),
        ("sit", "--frequency 1/0.25", 4),
        ("walk", "--health-group 3", 2),
        ("sit", "--health-group 3", 10),
    ],
)
def test_run_decides_at_the_frequency_asked_for(cli, model, tmp_path, activity, options, step_s):
    path = write_csv(tmp_path, person(0, [activity], seconds=24))
    ends = [event["end"] for event in events(cli("run", model, path, *options.split(), "--json"))]
    assert set(np.diff(ends)) == {step_s}


def test_run_prints_the_same_on_every_target(cli, model, newcomer, target):
    assert events(cli("run", model, newcomer, "--on", target, "--json")) == events(
        cli("run", model, newcomer, "--json")
    )


def test_evaluate_scores_the_events_that_run_prints(cli, model, newcomer):
    # A window's label is that of its second half: it is the commonest, or wins the tie.
    said = Counter(
        (["run", "sit", "walk"][int(event["end"] - 1) // 6], event["label"])
        for event in events(cli("run", model, newcomer, "--json"))
    )
    scores = cli("evaluate", model, newcomer, "--json").json()
    labels = ["run", "sit", "walk"]
    assert scores["confusion"] == [[said[was, called] for called in [*labels, None]] for was in labels]
    assert scores["accuracy"] == pytest.approx(sum(said[label, label] for label in labels) / 17)
    assert scores["task"] == "activity"
    assert scores["macro_f1"] > 0.8


@pytest.mark.parametrize(
    ("made", "split"),
    [
        (person(9), "person"),
        (person(0, seconds=5), "recording"),
        (person(9, named=False), "recording"),
        (person(0), "none"),
    ],
    ids=["a new person", "a known person again", "nobody named", "a copy of a training file"],
)
def test_evaluate_says_how_new_the_data_is_to_the_model(cli, model, tmp_path, made, split):
    assert cli("evaluate", model, write_csv(tmp_path, made), "--json").json()["split"] == split


def test_evaluate_lists_labels_that_the_model_lacks_and_does_not_score_them(cli, model, tmp_path):
    scores = cli("evaluate", model, write_csv(tmp_path, person(9, ["walk", "twist"])), "--json").json()
    assert (scores["windows"], scores["other_labels"]["twist"]["windows"]) == (11, 12)


def test_verify_passes_equal_events_and_says_why_it_skipped_a_target(cli, model, newcomer, only_python):
    result = cli("verify", model, newcomer, "--json").json()
    assert (result["ok"], result["events"]) == (True, 17)
    assert result["targets"]["python"] == {"status": "identical"}
    assert result["targets"]["pico"] == {"status": "skipped", "reason": "not installed"}


def test_verify_names_the_first_difference_with_status_1(cli, model, newcomer, only_python):
    only_python(
        lambda lines: [line.replace('"run"', '"jog"') if at >= 2 else line for at, line in enumerate(lines)]
    )
    done = cli("verify", model, newcomer, "--json")
    result = json.loads(done.out)
    found = result["targets"]["python"]
    assert (done.status, result["ok"], found["status"], found["index"]) == (1, False, "different", 2)
    assert (found["host"]["start"], found["host"]["label"], found["target"]["label"]) == (2, "run", "jog")
    shown = cli("verify", model, newcomer)
    assert shown.status == 1
    assert "first at event 3" in shown.out
    assert '"jog"' in shown.out


@pytest.mark.parametrize(
    ("change", "index", "absent"),
    [
        (lambda lines: lines[:-1], 16, "target"),
        (lambda lines: lines + lines[-1:], 17, "host"),
        (lambda lines: [], 0, "target"),
    ],
    ids=["one too few", "one too many", "none at all"],
)
def test_verify_notices_a_different_number_of_events(
    cli, model, newcomer, only_python, change, index, absent
):
    only_python(change)
    done = cli("verify", model, newcomer, "--json")
    assert done.status == 1
    found = json.loads(done.out)["targets"]["python"]
    assert (found["index"], found[absent]) == (index, None)


def test_verify_counts_a_crashed_target_as_a_failed_check(cli, model, newcomer, only_python):
    def crash(_):
        raise targets.TargetError("it caught fire")

    only_python(crash)
    done = cli("verify", model, newcomer)
    assert done.status == 1
    assert "it caught fire" in done.out


@pytest.mark.needs("pico")
def test_bench_prints_the_fixed_keys_and_is_within_15_percent_of_the_prediction(cli, model):
    result = cli("bench", model, "--json").json()
    assert result["alloc_bytes_per_s"] == 0
    assert min(result["cpu_ms_per_s"], result["ram_bytes"], result["model_bytes"]) > 0
    assert result["predicted_decision_ms"] == pytest.approx(result["decision_ms"], rel=0.15)


@pytest.mark.needs("micropython")
def test_bench_times_each_label_of_the_data_that_it_is_given(cli, model, tmp_path):
    path = write_csv(tmp_path, person(9, ["walk", "twist"]))
    result = cli("bench", model, path, "--on", "micropython", "--json").json()
    assert set(result["decision_ms_by_label"]) == {"walk", "twist"}


@pytest.fixture
def odd_model(cli, quick, tmp_path):
    """`m.wkm`, trained on the folder `odd`. Returns what training showed."""
    write_folder(tmp_path / "odd", people(2, labels=ODD_LABELS))
    return cli("train", "odd", "-o", "m.wkm", *quick)


def test_labels_with_markup_or_control_characters_are_shown_as_text(cli, odd_model):
    for done in (odd_model, cli("evaluate", "m.wkm", "odd"), cli("run", "m.wkm", "odd")):
        assert done.status == 0
        for shown in ("[bold red]run[/]", r"\x1b[2Jsit\x07\u202e", ODD_LABELS[2]):
            assert shown in done.out
        assert not set(done.out) & set("\x1b\x07\u202e")


def test_labels_in_an_error_are_shown_as_text(cli, odd_model):
    message = cli("evaluate", "m.wkm", "odd", "--only", "zzzz").refusal()
    assert r"\x1b[2Jsit\x07\u202e, [bold red]run[/]" in message


@pytest.mark.parametrize("on", ["host", pytest.param("micropython", marks=pytest.mark.needs("micropython"))])
def test_odd_labels_come_back_unchanged_in_json(cli, odd_model, on):
    found = events(cli("run", "m.wkm", "odd/p0.csv", "--on", on, "--json"))
    assert {event["label"] for event in found} - {None} == set(ODD_LABELS)


def test_a_line_break_in_a_label_leaves_each_event_on_one_line(cli, quick, tmp_path):
    write_folder(tmp_path / "odd", people(2, labels=["run", "sit\ndown", "walk"]))
    assert cli("train", "odd", "-o", "m.wkm", *quick).status == 0
    _, _, *lines = cli("run", "m.wkm", "odd/p0.csv").out.splitlines()
    assert len(lines) == 35
    assert lines[17].split()[2] == r"sit\ndown"
