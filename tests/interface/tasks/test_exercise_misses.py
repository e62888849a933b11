"""Why `evaluate` says that a set was missed, and which steps `plan` says that a model cannot count."""

import dataclasses
import json
from pathlib import Path

import exercise_support
import numpy as np
import pytest
from exercise_support import EXERCISES, session
from recordings_support import recording, write_csv

import wearkit
from wearkit.interface.reports.tasks.exercise import misses

RELEASED = Path(__file__).parents[2] / "released" / "1"
OLD = RELEASED / "exercise.wkm"  # it has no clock, and was trained on curls of 100° in 2.2 s


@pytest.fixture
def new(tmp_path):
    (tmp_path / "m.wkm").write_bytes(exercise_support.model_bytes())
    return tmp_path / "m.wkm"


@pytest.fixture
def missed(tmp_path):
    return lambda model, made, **options: wearkit.evaluate(model, write_csv(tmp_path, made), **options)[
        "missed"
    ]


@pytest.fixture
def warnings(tmp_path):
    def of(model, aims, exercise="curl"):
        step = f'{{ exercise = "{exercise}", repetitions = 8, {aims} }}'
        (tmp_path / "p.toml").write_text(f"health_group = 3\n[[stage]]\nsteps = [{step}]\n")
        return wearkit.plan(tmp_path / "p.toml", model=model)["warnings"]

    return of


def relabelled(made, **names):
    return dataclasses.replace(made, labels=made.labels.rename_categories(names))


def test_a_set_that_is_named_is_not_listed(new, missed):
    assert missed(new, session(1)) == []


def test_a_released_model_says_that_a_slow_set_is_too_slow_and_how_it_was_done(missed):
    [miss] = missed(OLD, session(1, [("curl", 8), ("curl", 6, 9.0)]))
    assert (Path(miss["recording"]).name, miss["label"], miss["reason"]) == ("p1.csv", "curl", "too slow")
    assert (miss["start"], miss["end"]) == pytest.approx((45.6, 99.6), abs=2)
    assert (miss["tempo_seconds"], miss["range_deg"]) == pytest.approx((9, 100), rel=0.06)
    assert (miss["trained_tempo_seconds"], miss["trained_range_deg"]) == pytest.approx((2.2, 100), rel=0.06)


def test_a_quick_set_is_too_quick(missed):
    [miss] = missed(OLD, session(1, [("curl", 20, 0.4)]))
    assert (miss["reason"], miss["range_deg"]) == ("too quick", pytest.approx(100, abs=6))


def test_a_set_that_hardly_moves_is_too_small(new, missed, monkeypatch):
    monkeypatch.setitem(EXERCISES, "curl", ([0, 0, 2], 0.01, 2.2))
    [miss] = missed(new, session(1, [("curl", 8)]))
    assert (miss["reason"], miss["range_deg"]) == ("too small", pytest.approx(2, abs=0.5))


@pytest.mark.parametrize("count", [1, 2])
def test_a_short_set_has_too_few_repetitions(new, missed, count):
    assert [miss["reason"] for miss in missed(new, session(1, [("curl", count)]))] == ["too few repetitions"]


def test_a_misnamed_set_says_what_it_was_taken_for(new, missed):
    [miss] = missed(new, relabelled(session(1, [("raise", 8)]), **{"raise": "curl"}))
    assert (miss["reason"], miss["taken_for"]) == ("taken for another exercise", "raise")


def test_a_steady_motion_that_the_model_does_not_know_is_taken_for_background(missed, monkeypatch):
    monkeypatch.setitem(EXERCISES, "curl", ([0, 60, 60], 0, 2.2))
    [miss] = missed(OLD, session(1, [("curl", 8)]))
    assert (miss["reason"], miss["taken_for"]) == ("taken for background", None)


def test_two_sets_without_a_rest_are_joined(new, missed):
    made = session(1, [("curl", 6), 0.5, ("curl", 8)])
    assert [miss["reason"] for miss in missed(new, made)] == ["joined to another set"]


def test_a_set_in_pieces_has_gaps(new, missed, tmp_path):
    made = session(1, [("curl", 8)])
    is_kept = made.time_s % 4 < 3.0
    made.time_s[:] += 2 * np.cumsum(np.diff(is_kept, prepend=True))
    (tmp_path / "counts.csv").write_text("recording,start,end,label,count\np1.csv,0,200,curl,8\n")
    assert [miss["reason"] for miss in missed(new, made, counts=tmp_path / "counts.csv")] == [
        "gaps in the samples"
    ]


def test_only_the_chosen_labels_are_listed(missed):
    assert missed(OLD, session(1, [("curl", 2), ("squat", 8)]), only="squat") == []


def test_the_terminal_gives_the_reason_and_the_cure_and_the_page_plots_the_set(cli, tmp_path):
    made = session(1, [("curl", 6, 9.0)])
    path = write_csv(tmp_path, recording(made.values, labels=made.labels, path="a&amp.csv"))
    done = cli("evaluate", OLD, path, "--report", "page.html")
    assert done.status == 0
    for words in ("1 too slow", "train --from", "Wrote page.html"):
        assert words in done.out
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (page.count("<svg"), "too slow" in page) == (1, True)
    assert "a&amp;amp.csv" in page and "a&amp.csv" not in page
    assert len(json.loads(cli("evaluate", OLD, path, "--report", "page.html", "--json").out)["missed"]) == 1


def test_a_full_page_still_shows_each_reason(missed, tmp_path, monkeypatch):
    monkeypatch.setattr(misses, "_MOST_PLOTS", 2)
    missed(OLD, session(1, [("curl", 2), ("curl", 2), ("curl", 6, 9.0)]), report=tmp_path / "page.html")
    page = (tmp_path / "page.html").read_text("utf-8")
    assert (page.count("<svg"), page.count("too slow</bdi>"), "2 of the 3 sets" in page) == (2, 1, True)


def test_a_page_with_nothing_missed_says_so(missed, tmp_path):
    missed(OLD, session(1, [("curl", 8)]), report=tmp_path / "page.html")
    assert "found and named every set" in (tmp_path / "page.html").read_text("utf-8")


def test_the_page_is_refused_for_another_task_and_in_place_of_an_input(cli, tmp_path):
    path = write_csv(tmp_path, session(1, [("curl", 2)]))
    assert (
        "an exercise model"
        in cli("evaluate", RELEASED / "movement.wkm", path, "--report", "p.html").refusal()
    )
    assert "one of the inputs" in cli("evaluate", OLD, path, "--report", path).refusal()


def test_plan_warns_of_a_tempo_that_only_a_model_with_a_clock_can_count(new, warnings, caplog):
    assert warnings(new, "tempo_seconds = 10, range_deg = 60") == []
    [warning] = warnings(OLD, "tempo_seconds = 10, range_deg = 60")
    assert "step 1: 10 s a repetition is too slow" in warning and warning in caplog.text


def test_a_released_model_misses_sets_at_the_tempos_that_plan_warns_of(warnings, missed):
    for tempo_s in (0.4, 2.5, 7):
        is_missed = bool(missed(OLD, session(1, [("curl", 10, tempo_s)])))
        assert bool(warnings(OLD, f"tempo_seconds = {tempo_s}")) == is_missed == (tempo_s != 2.5)


def test_plan_warns_of_a_small_slow_range_but_not_of_an_exercises_own(new, warnings):
    [warning] = warnings(new, "tempo_seconds = 30, range_deg = 5")
    assert "a range of 5° is too small" in warning
    assert warnings(new, "range_deg = 8", "squat") == []
