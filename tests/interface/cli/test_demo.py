import dataclasses
import importlib.util
import json

import numpy as np
import pytest
from exercise_support import quickly

import wearkit
from wearkit.export import targets
from wearkit.interface.cli.commands import demo_steps
from wearkit.trainer.recordings.shoulder import shoulder_recordings

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("seglearn"), reason="seglearn is not installed")


def beginnings(recording, count=600):
    """The first `count` samples of each set."""
    starts = [0, *np.flatnonzero(np.diff(recording.time_s) > 1) + 1]
    rows = np.add.outer(starts, np.arange(count)).ravel()
    fields = ("time_s", "values", "labels", "subjects")
    return dataclasses.replace(recording, **{name: getattr(recording, name)[rows] for name in fields})


@pytest.fixture(autouse=True)
def _three_people_briefly(monkeypatch):
    monkeypatch.setattr(
        demo_steps, "shoulder_recordings", lambda: list(map(beginnings, shoulder_recordings()[:3]))
    )


@pytest.mark.needs("micropython")
def test_the_demo_trains_scores_replays_and_verifies(cli, tmp_path):
    with quickly():
        done = cli("demo", "--out", "shown")
    no_pico = targets.unavailable("pico")
    stand_in = f"warning: the wristband runs under MicroPython on this computer, since {no_pico}\n"
    assert (done.status, done.err) == (0, stand_in if no_pico else "")
    for words in (
        "features, and the µs",
        "people that training never saw",
        "Through real MicroPython",
        "Two sets were changed",
    ):
        assert words in done.out
    identical = {line.split()[0] for line in done.out.splitlines() if "identical" in line}
    exact = {name for name, target in targets.TARGETS.items() if target.exact}
    assert identical == {name for name in exact if not targets.unavailable(name)}

    assert done.out.index("band upside down") < done.out.index("An activity model")
    sets = wearkit.evaluate(tmp_path / "shown/exercises.wkm", tmp_path / "shown/session.csv")
    assert (sets["split"], sets["sets"], sets["false_sets"]) == ("person", 14, 0)
    assert sets["named"] > 3 / 14
    events = map(json.loads, (tmp_path / "shown/session.jsonl").read_text(encoding="utf-8").splitlines())
    named = {event["label"] for event in events if event["type"] == "set"}
    page = (tmp_path / "shown/sets.html").read_text(encoding="utf-8")
    assert len(named) > 3 and {label for label in sets["labels"] if label in page} == named

    scores = wearkit.evaluate(tmp_path / "shown/shoulder.wkm", tmp_path / "shown/recordings/p03.csv")
    assert (scores["split"], len(scores["labels"])) == ("person", 7)
    assert scores["accuracy"] > 3 / 7

    again = wearkit.report(tmp_path / "shown/p03.jsonl", programme=tmp_path / "shown/shoulder.toml")
    assert (len(again["sessions"][0]["steps"]), again["warnings"]) == (10, [])
    assert "Shoulder mobility" in (tmp_path / "shown/report.html").read_text(encoding="utf-8")

    caseload = wearkit.report(tmp_path / "shown/caseload", caseload=True)
    assert [each["name"] for each in caseload["patients"]][:2] == ["p03", "p02"]
    assert (caseload["patients"][0]["need"], caseload["warnings"]) == ("today", [])
    assert "Progress in each exercise" in (tmp_path / "shown/clinic/p01.html").read_text(encoding="utf-8")


def test_the_demo_overwrites_no_recording_but_its_own(cli, tmp_path):
    mine = tmp_path / "recordings" / "p02.csv"
    mine.parent.mkdir()
    mine.write_text("my own recording")
    assert "p02.csv: is not the demo's own file" in cli("demo", "--out", ".", "--json").refusal()
    assert {path.name: path.read_text() for path in mine.parent.iterdir()} == {"p02.csv": "my own recording"}
