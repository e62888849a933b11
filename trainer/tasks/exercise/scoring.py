"""Scores `set` events against the true sets.

An event belongs to the true set that it overlaps most, if they share half of either. Others are false sets.
"""

import json
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np
import pandas as pd

from ....edge.model import Model
from ...host import replay
from ...host.feed import feed_for
from ...recordings import Recording
from ...recordings.stretches import stretches
from ...validation.splits import ENTIRE_RECORDING
from .truth import TrueSet

Event = dict[str, Any]

_SET_COLUMNS = ["person", "label", "found", "named", "error", "summed_error", "delay_s"]


def events_of(model: Model, recording: Recording) -> list[Event]:
    return [json.loads(line) for line in replay.event_lines(model, feed_for(model, recording), None)]


@dataclass
class Tally:
    """A row for each true set, and the people of the false sets and of the hours."""

    sets: list[tuple[Any, ...]] = field(default_factory=list)
    false: list[str | None] = field(default_factory=list)
    hours: list[tuple[str | None, float]] = field(default_factory=list)

    def add(
        self,
        recording: Recording,
        events: Sequence[Event],
        true: Sequence[TrueSet],
        within_s: Sequence[tuple[float, float]] = ENTIRE_RECORDING,
    ) -> None:
        """Only what has its middle in `within_s` counts."""

        def counts(start_s: float, end_s: float) -> bool:
            return any(first < (start_s + end_s) / 2 <= last for first, last in within_s)

        def person(start_s: float, end_s: float) -> str | None:
            name = recording.subjects[np.searchsorted(recording.time_s[:-1], (start_s + end_s) / 2)]
            return name if isinstance(name, str) else None

        owned, false = events_by_set(events, true)
        self.false += [
            person(each["start"], each["end"]) for each in false if counts(each["start"], each["end"])
        ]
        self.sets += [
            (person(*each[:2]), each.label, *_judged(each, own))
            for each, own in zip(true, owned, strict=True)
            if counts(*each[:2])
        ]
        for first, seconds in stretches(recording)[["first", "seconds"]].itertuples(index=False):
            if counts(*(span := (recording.time_s[first], recording.time_s[first] + seconds))):
                self.hours.append((person(*span), seconds / 3600))

    def __add__(self, other: "Tally") -> "Tally":
        return Tally(self.sets + other.sets, self.false + other.false, self.hours + other.hours)

    def false_sets(self, name: str | None = None) -> dict[str, Any]:
        """Of one person, or of everyone."""
        false = sum(name in (None, each) for each in self.false)
        hours = float(sum(hours for each, hours in self.hours if name in (None, each)))
        return {"false_sets": false, "hours": hours, "false_sets_per_hour": false / hours if hours else None}

    def scores(self) -> dict[str, Any]:
        table = pd.DataFrame(self.sets, columns=_SET_COLUMNS).astype(dict.fromkeys(_SET_COLUMNS[2:], float))
        delays = table["delay_s"].dropna()
        people = sorted({name for name, _ in self.hours if name})
        overall = _shares(table)
        return {
            "accuracy": overall["named"],
            "macro_f1": None,
            **overall,
            **self.false_sets(),
            "delay_s": {
                name: round(float(delays.quantile(share)), 2) if len(delays) else None
                for name, share in (("median", 0.5), ("p95", 0.95), ("most", 1))
            },
            "by_label": {str(label): _shares(own) for label, own in table.groupby("label")},
            "by_person": {
                name: _shares(table[table["person"] == name]) | self.false_sets(name) for name in people
            },
        }


def events_by_set(events: Sequence[Event], true: Sequence[TrueSet]) -> tuple[list[list[Event]], list[Event]]:
    """The `set` events that belong to each true set, and the false ones."""
    owned: list[list[Event]] = [[] for _ in true]
    false: list[Event] = []
    for event in (each for each in events if each["type"] == "set"):
        index = _owner(event, true)
        (false if index is None else owned[index]).append(event)
    return owned, false


def name_of_set(own: Sequence[Event]) -> str | None:
    """The label that these `set` events give to most repetitions."""
    by_label = {
        event["label"]: sum(each["count"] for each in own if each["label"] == event["label"]) for event in own
    }
    return max(by_label, key=by_label.__getitem__, default=None)


def _owner(event: Event, true: Sequence[TrueSet]) -> int | None:
    shared = [min(event["end"], each.end_s) - max(event["start"], each.start_s) for each in true]
    if not shared:
        return None
    best = int(np.argmax(shared))
    shorter_s = min(event["end"] - event["start"], true[best].end_s - true[best].start_s)
    return best if 2 * shared[best] >= shorter_s else None


def _judged(true: TrueSet, own: Sequence[Event]) -> tuple[bool, bool, int | None, int | None, float | None]:
    """Found, named, the errors of its largest event's count and of their sum, and the last one's delay."""
    counts = [event["count"] for event in own]
    errors = [
        None if true.repetitions is None else count - true.repetitions
        for count in (max(counts, default=0), sum(counts))
    ]
    is_named = name_of_set(own) == true.label
    return bool(own), is_named, errors[0], errors[1], own[-1]["at"] - true.end_s if own else None


def _shares(table: pd.DataFrame) -> dict[str, Any]:
    """Shares of all the true sets, so a set that is missed counts against each."""
    counted = table.dropna(subset="error")

    def mean(values: "pd.Series[Any]") -> float | None:
        return float(values.mean()) if len(values) else None

    return {
        "sets": len(table),
        "found": mean(table["found"]),
        "named": mean(table["named"]),
        "within_one": mean((counted["error"].abs() <= 1) & (counted["found"] > 0)),
        "within_one_summed": mean((counted["summed_error"].abs() <= 1) & (counted["found"] > 0)),
        "count_error": mean(counted["summed_error"].abs()),
    }
