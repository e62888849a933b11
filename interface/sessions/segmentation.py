"""Splits event logs into sessions.

It drops duplicate events, cuts up long runs, and joins runs across a reboot. A session is made of parts,
each of which comes from one run.
"""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from datetime import datetime, timedelta

from .logs import Event, Log
from .sets import gathered

_LONGEST_SILENCE_S = 3600
_LONGEST_RELOAD_S = 900
_NIGHT_S = 8 * 3600
# A session that passes midnight belongs to the day on which it began, unless it is as long as this.
_ALL_DAY_S = 4 * 3600
_MOST_NAMESAKES = 100


@dataclass(frozen=True)
class Part:
    """`start` and `end` are in its run's time. Adding `shift` gives the session's.

    If its run `has_sets`, the model says nothing between them, and silence does not mean a lack of data.
    """

    events: list[Event]
    start: float
    end: float
    began: datetime | None
    is_guided: bool
    has_sets: bool
    shift: float

    @property
    def device(self) -> str | None:
        return self.events[0].run[0]

    @property
    def first_step(self) -> Event | None:
        return next((event for event in self.events if event.progress), None)


def split_into_sessions(logs: Sequence[Log]) -> list[list[Part]]:
    result: list[list[Part]] = []
    latest: dict[str | None, list[Part]] = {}
    runs = [*_numbered_runs(logs), *_replayed_runs(logs)]
    # The app logs the answers about pain and effort as a run of their own.
    runs = [run for run in runs if any(event.type != "rating" for event in run)]
    for part in _in_order([part for run in runs for part in _parts(gathered(run))]):
        session = latest.get(part.device)
        if session and (pause := _pause_before(part, session)) is not None:
            session.append(replace(part, shift=session[-1].end + session[-1].shift + pause - part.start))
        else:
            latest[part.device] = [part]
            result.append(latest[part.device])
    return result


def begins_programme(event: Event) -> bool:
    """Coming back to the first step is no new beginning: it brings what was seen of that step."""
    own = event.progress
    return bool(own and event.type == "step" and (event.state, own.number, own.done) == ("started", 1, 0))


def _numbered_runs(logs: Sequence[Log]) -> Iterator[list[Event]]:
    """Of two copies, the one with the earlier clock was delayed less."""
    runs: dict[object, dict[int, Event]] = {}
    for log in logs:
        for event in log.events:
            if event.seq is not None:
                run = runs.setdefault(event.run, {})
                known = run.setdefault(event.seq, event)
                if event.origin and (known.origin is None or event.origin < known.origin):
                    run[event.seq] = event
    for run in runs.values():
        yield [run[seq] for seq in sorted(run)]


def _replayed_runs(logs: Sequence[Log]) -> Iterator[list[Event]]:
    """`run` numbers nothing, and a recording's name may be used again, so content tells copies apart."""
    runs: list[dict[str, Event]] = []
    holders: dict[str, list[dict[str, Event]]] = {}
    passes = [each for log in logs for each in _passes(log.events)]
    for own in sorted(passes, key=lambda events: (events[0].end, -len(events))):
        rivals = holders.get(own[0].text, [])[-_MOST_NAMESAKES:]
        if (run := next((rival for rival in rivals if _agree(own, rival)), None)) is None:
            runs.append(run := {})
        for event in own:
            if event.text not in run:
                run[event.text] = event
                holders.setdefault(event.text, []).append(run)
    return (list(run.values()) for run in runs)


def _passes(events: Iterable[Event]) -> list[list[Event]]:
    """Events of one type come in order, so time that goes back is another pass over that recording."""
    passes: list[list[Event]] = []
    current: dict[object, tuple[list[Event], dict[str, float]]] = {}
    for event in events:
        if event.seq is None:
            if event.run not in current or event.end < current[event.run][1].get(event.type, 0):
                current[event.run] = [], {}
                passes.append(current[event.run][0])
            own, ends = current[event.run]
            own.append(event)
            ends[event.type] = event.end
    return passes


def _agree(events: Iterable[Event], run: dict[str, Event]) -> bool:
    until = next(reversed(run.values())).end
    return all(event.text in run for event in events if event.end < until)


def _parts(run: list[Event]) -> Iterator[Part]:
    # The fall alert also works without a programme.
    is_guided = any(
        event.progress or event.type == "gap" or (event.type == "alert" and event.label != "impact")
        for event in run
    )
    origin = next((event.origin for event in run if event.origin), None)
    has_sets = any(event.exercise_set for event in run)
    # A day of sets is one session. Without a clock, a long silence has to stand for the night.
    silence_s = (math.inf if origin else _NIGHT_S) if has_sets else _LONGEST_SILENCE_S
    own: list[Event] = []
    start = end = 0.0
    began, has_steps = None, False
    for event in run:
        if event.type == "gap" and event.end - event.start > min(silence_s, _NIGHT_S):
            continue
        origin = event.origin or origin
        is_long = event.end - start > _ALL_DAY_S
        is_next_day = is_long and began and origin and _clock(origin, event).date() != began.date()
        is_apart = not -silence_s <= event.end - end <= silence_s
        is_in_set = has_sets and (not event.type or event.end <= end)
        if own and (((is_next_day or is_apart) and not is_in_set) or (has_steps and begins_programme(event))):
            yield Part(own, start, end, began, is_guided, has_sets, -start)
            own, has_steps = [], False
        if not own:
            start = end = max(event.start, 0)
            began = origin and _clock(origin, event)
        own.append(event)
        end = max(end, event.end)
        has_steps = has_steps or event.progress is not None
    if own:
        yield Part(own, start, end, began, is_guided, has_sets, -start)


def _clock(origin: datetime, event: Event) -> datetime:
    return origin + timedelta(seconds=max(event.start, 0))


def _in_order(parts: list[Part]) -> list[Part]:
    """A part without a clock stays behind the one that its device logged before it."""
    times, latest = [], dict[str | None, float]()
    for part in parts:
        if part.began:
            latest[part.device] = part.began.timestamp()
        times.append(latest.get(part.device, -math.inf))
    return [parts[index] for index in sorted(range(len(parts)), key=times.__getitem__)]


def _pause_before(part: Part, session: list[Part]) -> float | None:
    """The seconds between them, or None if `part` is another session. Without clocks that counts as 0."""
    last, step = session[-1], part.first_step
    if part.device is None or part.is_guided != last.is_guided:
        return None
    if step and (begins_programme(step) or any(event.type == "finished" for event in last.events)):
        return None
    if part.events[0].run == last.events[0].run:
        is_same_day = not (part.began and last.began) or part.began.date() == last.began.date()
        return max(part.start - last.end, 0) if step and is_same_day else None
    if not (part.began and last.began):
        return 0 if step else None
    pause = (part.began - last.began).total_seconds() - (last.end - last.start)
    is_resumed = (step or (part.has_sets and last.has_sets)) and part.began.date() == last.began.date()
    return max(pause, 0) if is_resumed or pause <= _LONGEST_RELOAD_S else None
