"""Reads event logs, which are files of JSON lines, and checks the type and range of every value."""

import functools
import json
from collections.abc import Iterable
from dataclasses import dataclass
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any, NamedTuple

import orjson

from ...edge.errors import InputError, require
from ...trainer.recordings.formats.decoding import to_utf8
from ...trainer.text import counted, listed

COUNTED = ("repetition", "movement", "cycle")
_WINDOWED = ("activity", *COUNTED)
_TYPES = (*_WINDOWED, "set", "step", "progress", "finished", "alert", "alert_end", "gap", "wearing")
_SUFFIXES = (".jsonl", ".ndjson", ".json", ".log", ".txt")
_LONGEST_RUN_S = 1e8
_LONGEST_WINDOW_S = 600
_MOST_STEPS = 200
_BLANK = object()
_CURE = "Give what `pull` or the web app wrote, or what `run` or `monitor` prints with --json."


class Progress(NamedTuple):
    """What a device said about a step. `number` counts from 1."""

    number: int
    steps: int
    stage: str
    unit: str
    done: float
    target: float
    is_static: bool
    sets: int


class ExerciseSet(NamedTuple):
    """`is_complete` if the log has its end. `step` is the one that the device counted it towards."""

    exercise: str
    start: float
    end: float
    repetitions: int
    tempo_s: float
    range_deg: float | None
    is_complete: bool
    step: Progress | None


class Event(NamedTuple):
    """`run` is a device and its run, or None and a recording. `origin` is the clock at the run's time 0.

    Without a `seq`, `text` tells one event from another. `counted` is the repetitions so far, in an event
    that is part of a set, and otherwise 0. `sets.gathered` fills in `exercise_set`.
    `rating` is pain and effort.
    """

    type: str
    start: float
    end: float
    label: str | None
    state: str
    progress: Progress | None
    run: tuple[str | None, str]
    seq: int | None
    origin: datetime | None
    text: str
    counted: int = 0
    range_deg: float | None = None
    exercise_set: ExerciseSet | None = None
    rating: tuple[int | None, int | None] | None = None


@dataclass(frozen=True)
class Log:
    name: str
    events: list[Event]
    warnings: list[str]


def read_logs(paths: Iterable[Path]) -> list[Log]:
    """A file that is named has to be a log. In a folder, other files are passed over."""
    logs, known = [], dict[bytes, Event]()
    for path in paths:
        if not path.is_dir():
            logs.append(_read(path, known))
            continue
        found = []
        for file in sorted(path.rglob("*")):
            if file.suffix.lower() in _SUFFIXES and file.is_file() and not file.name.startswith("."):
                try:
                    found.append(_read(file, known))
                except InputError as error:
                    if file.suffix.lower() in _SUFFIXES[:2] or isinstance(error.__cause__, OSError):
                        found.append(Log(str(file), [], [f"{error} It is left out."]))
        require(found, f"{path}: this folder has no files of events, such as events.jsonl. {_CURE}")
        logs += found
    names = listed(dict.fromkeys(log.name for log in logs)) or "the list of files"
    require(any(log.events for log in logs), f"{names}: there are no events to report on. {_CURE}")
    return logs


def _read(path: Path, known: dict[bytes, Event]) -> Log:
    try:
        return parse(path.read_bytes(), str(path), known)
    except OSError as error:
        raise InputError(f"{path}: cannot open this file of events ({error.strerror}).") from error


def parse(content: bytes, name: str, known: dict[bytes, Event] | None = None) -> Log:
    """`known` has the lines that were read before: each log that the app shares repeats the last one."""
    known = {} if known is None else known
    try:
        lines = to_utf8(content, None)[0].splitlines()
    except InputError as error:
        raise InputError(f"{name}: it is not text, so it is no file of events. {_CURE}") from error
    events, damaged, last = [], [], 0
    for number, line in enumerate(lines, 1):
        try:
            if event := known.get(line):
                events.append(event)
            elif (value := _decoded(line)) is _BLANK:
                continue
            elif event := _event(value):
                events.append(known.setdefault(line, event))
        except (KeyError, OverflowError, RecursionError, TypeError, ValueError):
            damaged.append(number)
        last = number
    if not events:
        require(
            not any(line.split() == [b"start", b"end", b"event"] for line in lines[:5]),
            f"{name}: this is the table that `run` prints for people. Run it again with --json.",
        )
        is_cut = damaged == [last] and lines[last - 1].startswith((b'{"recording"', b'{"type"'))
        require(is_cut or not damaged, f"{name}: no line of it is an event. {_CURE}")
    warnings = [] if events else [f"{name}: it has no events."]
    if damaged[-1:] == [last] and not lines[last - 1].rstrip().endswith(b"}"):
        damaged.pop()
        warnings.append(f"{name}: its last line is cut off, and is left out.")
    if damaged:
        warnings.append(
            f"{name}: left out {counted(len(damaged), 'damaged line')} ({listed(map(str, damaged))})."
        )
    return Log(name, events, warnings)


def _decoded(line: bytes) -> Any:
    """A caseload has millions of lines, so the quick and strict parser goes first."""
    try:
        return orjson.loads(line)
    except orjson.JSONDecodeError:
        # Files that were joined have a byte-order mark each.
        text = line.decode(errors="replace").strip("\ufeff\0 \t\xa0")
        return json.loads(text) if text else _BLANK


def _event(line: Any) -> Event | None:
    """None for a status message. An event of a type that a report has no use for keeps its place in `seq`."""
    if not isinstance(line, dict):
        raise TypeError
    if "type" not in line and "status" in line:
        return None
    kind, end = _text(line["type"]), _number(line["end"], 0, _LONGEST_RUN_S)
    earliest = end - _LONGEST_WINDOW_S if kind in _WINDOWED else 0
    start = _number(line["start"], max(earliest, 0) if kind in _TYPES else -_LONGEST_RUN_S, end)
    label = None if line["label"] is None else _text(line["label"])
    progress = _progress(line) if kind in ("step", "progress") else None
    if label is None and (progress or kind in ("alert", "alert_end")):
        raise ValueError
    state = _text(line.get("state", ""))
    in_set = _in_set(line) if kind == "set" or (kind == "repetition" and "at" in line) else (0, None)
    more = *in_set, None, _rating(line) if kind == "rating" else None
    source = line.get("source")
    source = source if isinstance(source, dict) else {}
    origin = _origin(source.get("time"), end)
    if type(source.get("seq")) is int:
        run = _run(str(source.get("device")), str(source.get("run")))
        return Event(kind, start, end, label, state, progress, run, source["seq"], origin, "", *more)
    recording = None, _text(line.get("recording", ""))
    text = repr(sorted(line.items()))
    return Event(kind, start, end, label, state, progress, recording, None, origin, text, *more)


def _in_set(line: dict[str, Any]) -> tuple[int, float | None]:
    if not _text(line["label"]):
        raise ValueError
    range_deg = None if line.get("range_deg") is None else _number(line["range_deg"], 0, 360)
    return int(_number(line["count"], 1, 1e6)), range_deg


def _rating(line: dict[str, Any]) -> tuple[int | None, int | None]:
    pain, effort = (
        None if line.get(key) is None else round(_number(line[key], 0, 10)) for key in ("pain", "effort")
    )
    return pain, effort


@functools.lru_cache(64)
def _run(device: str, run: str) -> tuple[str, str]:
    return _text(device), _text(run)


def _progress(line: dict[str, Any]) -> Progress:
    unit = line["unit"]
    sets = line.get("sets", 1) if unit == "repetitions" else None
    amounts = line["done"], line["target"], line.get("static") is True, sets
    return _checked_progress(line["step"], line["steps"], line["stage"], unit, *amounts)


# A programme gives the same values every day.
@functools.lru_cache(4096, typed=True)
def _checked_progress(
    step: Any, steps: Any, stage: Any, unit: Any, done: Any, target: Any, is_static: bool, sets: Any
) -> Progress:
    steps = int(_number(steps, 1, _MOST_STEPS))
    if unit not in ("seconds", "repetitions"):
        raise ValueError
    return Progress(
        int(_number(step, 1, steps)),
        steps,
        _text(stage),
        unit,
        _number(done, 0, 1e6),
        _number(target, 1, 1e6),
        is_static,
        int(_number(sets, 1, 1000)) if unit == "repetitions" else 0,
    )


def _origin(time: Any, end: float) -> datetime | None:
    """A clock that cannot be read, or that was never set, is no clock."""
    try:
        clock = datetime.fromisoformat(time)
    except (TypeError, ValueError):
        return None
    if not 2001 <= clock.year < 2100:
        return None
    return (clock if clock.tzinfo else clock.astimezone()) - timedelta(0, end)


def _number(value: Any, low: float, high: float) -> float:
    if type(value) not in (int, float) or not low <= value <= high:
        raise ValueError
    return float(value)


def _text(value: Any) -> str:
    if not isinstance(value, str):
        raise TypeError
    # JSON can hold half of a surrogate pair.
    return value if value.isascii() else value.encode(errors="replace").decode()
