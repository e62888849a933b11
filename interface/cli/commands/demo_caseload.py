"""The demo's caseload: each person's real sets, as the model counts them, on a made-up calendar."""

import json
import random
from collections.abc import Iterator, Sequence
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any, NamedTuple

from rich.console import Console

from ....trainer.recordings import Recording
from ....trainer.recordings.shoulder import REPETITIONS, as_session
from ...api.report import report
from ...api.run import replayed_events
from ...io.files import open_model, write_atomically
from ..display.terminal import text
from . import report_view

Event = dict[str, Any]

_EXERCISES = ("abduction", "forward elevation", "external rotation")
_DAYS = 42
_WEEKDAYS = {"mon": 0, "tue": 1, "thu": 3, "fri": 4, "sat": 5}


class _Story(NamedTuple):
    """What is made up about a patient. Pain goes from the first to the last in the last week."""

    keenness: float = 0.95
    absent_days: int = 0
    lost_range: float = 0
    last_pain: int = 1
    has_fallen: bool = False


_STORIES = (
    _Story(),
    _Story(lost_range=0.3, last_pain=5),
    _Story(has_fallen=True),
    _Story(absent_days=9),
    _Story(),
    _Story(last_pain=8),
    _Story(keenness=0.4),
)


def show_caseload(model: Path, people: Sequence[Recording], console: Console) -> dict[str, Any]:
    """The folders go beside the model."""
    console.print(
        text(
            "Each person's sets are real, and the model counted and measured them. The calendar, the change "
            "in range over the weeks, the fall, and the answers about pain and effort are made up."
        )
    )
    folder, today = model.with_name("caseload"), date.today()
    found = replayed_events(open_model(model), [as_session(each) for each in people], "host", None)
    for at, person in enumerate(people):
        sets = _sets([event for event in found if event["recording"] == person.path])
        name = str(person.subjects[0])
        story = _STORIES[at] if at < len(_STORIES) else _Story()
        lines = (f"{json.dumps(event)}\n" for event in _log(name, sets, story, today))
        write_atomically(folder / name / "demo.jsonl", "".join(lines).encode())
        # One that is already there may have been edited.
        if not (programme := folder / name / "programme.toml").exists():
            write_atomically(programme, _programme(sets).encode())
    result = report(folder, model.with_name("clinic"), date=today, caseload=True)
    console.print(report_view.caseload_view(result))
    return result


def _sets(events: Sequence[Event]) -> list[list[Event]]:
    """The events of each exercise's longest set, with times from its start."""
    longest: dict[str, list[Event]] = {}
    own: list[Event] = []
    for event in events:
        own += [event] * (event["type"] in ("repetition", "set"))
        if event["type"] == "set":
            if event["label"] in _EXERCISES and len(own) > len(longest.get(event["label"], ())):
                longest[event["label"]] = [_shifted(each, -event["start"]) for each in own]
            own = []
    return [longest[name] for name in _EXERCISES if name in longest]


def _shifted(event: Event, seconds: float) -> Event:
    return event | {key: round(max(event[key] + seconds, 0), 2) for key in ("start", "end", "at")}


def _programme(sets: Sequence[Sequence[Event]]) -> str:
    """It prescribes about the range and the tempo that the person reached in their recording."""
    steps = []
    for *repetitions, set_event in sets:
        ranges = sorted(each["range_deg"] for each in repetitions if "range_deg" in each)
        reach = f", range_deg = {5 * round(ranges[len(ranges) // 2] / 5)}" if ranges else ""
        tempo = round(2 * set_event["end"] / set_event["count"]) / 2
        amounts = f"repetitions = {REPETITIONS}, tempo_seconds = {tempo}{reach}"
        steps.append(f'    {{ exercise = "{set_event["label"]}", {amounts} }},\n')
    return (
        f'name = "Shoulder (a made-up course)"\nhealth_group = 1\ndays = {json.dumps(list(_WEEKDAYS))}\n\n'
        f"[[stage]]\nsteps = [\n{''.join(steps) or '{ rest = true, minutes = 1 }'}]\n"
    )


def _log(name: str, sets: Sequence[Sequence[Event]], story: _Story, today: date) -> Iterator[Event]:
    chance = random.Random(name)
    for ago in range(_DAYS, story.absent_days, -1):
        day, is_last = today - timedelta(ago), ago == story.absent_days + 1
        if not is_last and (day.weekday() not in _WEEKDAYS.values() or chance.random() > story.keenness):
            continue
        began = datetime.combine(day, time(9, chance.randrange(60))).astimezone()
        lately = max(1 - (ago - 1) / 8, 0)
        scale = 1 - 0.25 * ago / _DAYS - story.lost_range * lately + chance.gauss(0, 0.02)
        events = [
            _shifted(event, 120 * at)
            | ({"range_deg": round(event["range_deg"] * scale)} if "range_deg" in event else {})
            for at, own in enumerate(sets)
            for event in own
        ]
        if story.has_fallen and is_last:
            events.append({"type": "alert", "start": 400, "end": 400, "label": "impact"})
        usual = 1 + 3 * ago / _DAYS + chance.uniform(-0.7, 0.7)
        answers = {"pain": round(usual + (story.last_pain - usual) * lately), "effort": chance.randint(3, 6)}
        events.append({"type": "rating", "start": 420, "end": 420, "label": None, **answers})
        for seq, event in enumerate(events, 1):
            clock = (began + timedelta(seconds=event["end"])).isoformat(timespec="milliseconds")
            yield event | {"source": {"device": f"demo-{name}", "run": str(day), "seq": seq, "time": clock}}
