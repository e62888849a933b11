"""Gathers the events of each set of an exercise into one, which has the set's final name."""

from collections.abc import Iterator, Sequence
from statistics import median

from .logs import Event, ExerciseSet, Progress

_LONGEST_WAIT_S = 30  # for each repetition of a set


def gathered(run: Sequence[Event]) -> list[Event]:
    """A set's first event becomes the whole set. Its others stay, with no type, to keep their `seq`."""
    result = list(run)
    for places, step in _groups(run):
        own = [run[place] for place in places]
        for place in places:
            result[place] = Event("", *run[place][1:])
        start, end = min(event.start for event in own), max(event.end for event in own)
        result[places[0]] = own[0]._replace(
            type="set",
            start=start,
            end=end,
            label=own[-1].label,
            exercise_set=_measured(own, start, end, step),
        )
    return result


def _groups(run: Sequence[Event]) -> Iterator[tuple[list[int], Progress | None]]:
    """The places of each set's events, and the step that the device counted it towards."""
    places: list[int] = []
    step = None
    for place, event in enumerate(run):
        if event.counted:
            if places and not _continues(run[places[-1]], event):
                yield places, step
                places = []
            step = step if places else None
            places.append(place)
        elif event.state == "corrected":
            step = None
        elif event.progress and event.progress.sets and event.state in ("progress", "done"):
            step = event.progress
    if places:
        yield places, step


def _continues(last: Event, event: Event) -> bool:
    """Lines may be lost, and among them the `set` event between two sets."""
    if last.type == "set":
        return False
    if event.type == "set":
        return event.counted >= last.counted and event.start <= last.start
    return event.counted > last.counted and event.start - last.end <= _LONGEST_WAIT_S * (
        event.counted - last.counted
    )


def _measured(own: Sequence[Event], start: float, end: float, step: Progress | None) -> ExerciseSet:
    """Medians, so that a pause or one odd repetition does not change the tempo or the range."""
    last, repetitions = own[-1], [event for event in own if event.type == "repetition"]
    ranges = [event.range_deg for event in repetitions if event.range_deg is not None]
    return ExerciseSet(
        last.label or "",
        start,
        end,
        last.counted,
        median([event.end - event.start for event in repetitions] or [(end - start) / last.counted]),
        median(ranges) if ranges and 2 * len(ranges) >= len(repetitions) else None,
        last.type == "set",
        step,
    )
