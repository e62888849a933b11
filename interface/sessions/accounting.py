"""Totals each session's activity time, repetitions, programme steps and alerts."""

import itertools
from collections import Counter, defaultdict
from collections.abc import Collection, Iterable, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from typing import Any, NamedTuple

from ...trainer.text import counted, listed
from ..programme.description import described, is_posture
from ..programme.file import Programme
from . import adherence
from .logs import COUNTED, Event, ExerciseSet, Log
from .ratings import Rating, ratings
from .segmentation import Part, begins_programme, split_into_sessions
from .spans import Span, spans

UNKNOWN = "(unknown)"
UNRATED = "unrated"


class Source(NamedTuple):
    """From `start` on, a session's events come from this run. Its own times are `shift` less."""

    start: float
    run: tuple[str | None, str]
    shift: float


@dataclass(frozen=True)
class Session:
    """`seconds` is by activity. Unless it `is_guided` by a programme, a device alerts to falls at most.

    `misworn_at` is when it first said that it was worn another way than in training.
    """

    source: str
    day: date | None
    began: datetime | None
    length_s: float
    is_guided: bool
    spans: list[Span]
    seconds: dict[str, float]
    exercise_s: float
    steps: list[dict[str, Any]]
    turns: list[tuple[float, int]]
    repetitions: dict[str, dict[str, int]]
    sets: list[dict[str, Any]]
    alerts: list[dict[str, Any]]
    misworn_at: float | None
    sources: list[Source]

    @property
    def gaps(self) -> list[Span]:
        return [span for span in self.spans if span.type == "gap"]


@dataclass(frozen=True)
class Account:
    """`sessions` are in order, with the undated ones last. `static` is what was not counted as exercise.

    It `is_outdated` if the device has yet to get the latest programme.
    """

    sessions: list[Session]
    static: set[str]
    warnings: list[str]
    ratings: list[Rating]
    is_outdated: bool


def account(
    logs: Sequence[Log], programme: Programme | None, day: date | None, *, is_latest: bool = False
) -> Account:
    """`day` is for sessions that have no clock.

    If the programme `is_latest` of several, a session that followed an earlier one keeps its own steps.
    """
    static = _static([event for log in logs for event in log.events], programme)
    troubles: dict[str, list[str]] = defaultdict(list)
    sessions = []
    is_outdated = False
    for parts in split_into_sessions(logs):
        if programme and is_latest and parts[0].is_guided:
            is_outdated = not all(adherence.follows(part.events, programme) for part in parts)
        session, own = _session(parts, None if is_outdated and parts[0].is_guided else programme, static, day)
        sessions.append(session)
        for trouble in own:
            troubles[trouble].append(str(session.day or session.source))
    sessions.sort(key=lambda each: (each.day or date.max, each.began.timestamp() if each.began else 0))
    warnings = list(dict.fromkeys(warning for log in logs for warning in log.warnings))
    warnings += [
        f"{counted(len(names), 'session')} ({listed(dict.fromkeys(names))}): {trouble}"
        for trouble, names in troubles.items()
    ]
    if programme and is_outdated:
        warnings.append(f"In its last session the device followed another programme than {programme.path}.")
    return Account(sessions, static, warnings, ratings(logs, day), is_outdated)


def activity(span: Span) -> str:
    """A repetition's time goes to its exercise, whatever its quality."""
    return _exercise_and_quality(span)[0]


def summed(amounts: Iterable[tuple[str, float]]) -> dict[str, float]:
    """The largest first."""
    totals: dict[str, float] = defaultdict(float)
    for name, amount in amounts:
        totals[name] += amount
    return dict(sorted(totals.items(), key=lambda pair: (-round(pair[1], 3), pair[0])))


def _session(
    parts: Sequence[Part], programme: Programme | None, static: Collection[str], day: date | None
) -> tuple[Session, list[str]]:
    first, last, own = parts[0], parts[-1], spans(parts)
    told = [
        Event(event.type, event.start, max(event.end + part.shift, 0), *event[3:])
        for part in parts
        for event in part.events
        if event.progress or event.type in ("finished", "alert", "alert_end")
    ]
    clocks = (part.began - timedelta(seconds=part.start + part.shift) for part in parts if part.began)
    began = next(clocks, None)
    sets = [
        event.exercise_set._replace(
            start=max(event.start + part.shift, 0), end=max(event.end + part.shift, 0)
        )
        for part in parts
        for event in part.events
        if event.exercise_set
    ]
    followed, troubles = _adherence(told, own, sets, programme, static)
    seconds = summed((activity(span), span.end - span.start) for span in own if span.type != "gap")
    repetitions: dict[str, Counter[str]] = defaultdict(Counter)
    for exercise, quality in sorted(_exercise_and_quality(span) for span in own if span.type in COUNTED):
        repetitions[exercise][quality] += 1
    for each in sets:
        repetitions[each.exercise][UNRATED] += each.repetitions
    misworn = [event.end + part.shift for part in parts for event in part.events if event.type == "wearing"]
    if misworn:
        troubles.append(
            "the sensor seems to have been worn another way than in training, so what was recognised may be "
            "wrong. Show the patient how to wear it, or train with --wear wrist or --wear pocket."
        )
    session = Session(
        first.device or first.events[0].run[1],
        began.date() if began else day,
        began,
        last.end + last.shift,
        first.is_guided,
        own,
        seconds,
        sum(amount for name, amount in seconds.items() if name not in static),
        followed.steps,
        followed.turns,
        {exercise: dict(counts) for exercise, counts in repetitions.items()},
        [_set(each, place) for each, place in itertools.zip_longest(sets, followed.places)],
        _alerts(told),
        round(max(misworn[0], 0), 1) if misworn else None,
        [Source(part.start + part.shift, part.events[0].run, part.shift) for part in parts],
    )
    return session, troubles


def _adherence(
    told: Sequence[Event],
    own: Sequence[Span],
    sets: Sequence[ExerciseSet],
    programme: Programme | None,
    static: Collection[str],
) -> tuple[adherence.Adherence, list[str]]:
    first = next((event for event in told if event.progress), None)
    if first and (programme is None or adherence.follows(told, programme)):
        late = "the log begins partway through the programme, so its steps may include work from before."
        return adherence.logged(told, sets, programme), [] if begins_programme(first) else [late]
    if programme is None:
        return adherence.Adherence([], []), []
    troubles = []
    if first:
        troubles.append(
            f"the device followed another programme than {programme.path}, so the steps were worked out "
            "again from the movements."
        )
    labels = {span.label for span in own if span.label is not None}
    wanted = {label for step in described(programme, list(labels), [])["steps"] for label in step["labels"]}
    if wanted and not wanted & labels:
        troubles.append(
            f"nothing that {programme.path} prescribes was recognised. Check that its labels are the model's."
        )
    return adherence.replayed(own, sets, programme, static), troubles


def _set(done: ExerciseSet, place: adherence.Place | None) -> dict[str, Any]:
    return {
        "exercise": done.exercise,
        "start": round(done.start, 2),
        "end": round(done.end, 2),
        "repetitions": done.repetitions,
        "tempo_seconds": round(done.tempo_s, 2),
        "range_deg": None if done.range_deg is None else round(done.range_deg, 1),
        "complete": done.is_complete,
        "step": place and place.number,
        "prescribed_repetitions": place and place.repetitions,
        "prescribed_tempo_seconds": place and place.tempo_s,
        "prescribed_range_deg": place and place.range_deg,
    }


def _static(events: Sequence[Event], programme: Programme | None) -> set[str]:
    """Events do not say which labels are static. Names do, and so do steps."""
    labels = {event.label for event in events if event.type == "activity" and event.label is not None}
    names = {event.label or "" for event in events if event.progress and event.progress.is_static}
    marked = {label for name in names for label in (name, *name.split(" or "))}
    for step in programme.steps if programme else ():
        marked.update(step.labels if step.is_static else ())
    return {UNKNOWN, *(label for label in labels if is_posture(label) or label in marked)}


def _exercise_and_quality(span: Span) -> tuple[str, str]:
    exercise, _, quality = (span.label or "").rpartition("/")
    if span.type == "repetition" and exercise:
        return exercise, quality or UNRATED
    return span.label or UNKNOWN, UNRATED


def _alerts(told: Iterable[Event]) -> list[dict[str, Any]]:
    alerts: list[dict[str, Any]] = []
    sounding: dict[str | None, dict[str, Any]] = {}
    step = None
    for event in told:
        if event.type == "finished" or event.progress:
            step = event.label if event.progress else None
        elif event.type == "alert":
            alerts.append(
                {
                    "kind": event.label,
                    "start": round(event.end, 1),
                    "end": None,
                    "step": step,
                    "state": "open",
                }
            )
            sounding[event.label] = alerts[-1]
        elif alert := sounding.pop(event.label, None):
            alert["end"] = max(round(event.end, 1), alert["start"])
            alert["state"] = "dismissed" if event.state == "dismissed" else "passed"
    return alerts
