"""Advises on recordings: what will hurt a model or flatter its score, and how to fix it."""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from ..host.feed import UNITS, sensor_type
from ..modelfile.provenance import fingerprint
from ..recordings import Recording
from ..text import counted, duration, listed
from .survey import RecordingFigures, Survey, short_names

_WINDOW_S = 2.0  # an activity model's, by default
_ENOUGH_S = 60
_ENOUGH_PEOPLE = 5  # one for each fold
_IMBALANCE = 5
_SLOW_HZ = 20
_RATE_SPREAD = 1.25
_WORN_ACC_MEDIAN = (7, 20)  # m/s²; running on a wrist reaches about 15
_WORN_GYR_RMS = 15  # rad/s; more than two turns a second, all the time
_NOTABLE_SHARE = 0.001  # of a recording's samples


@dataclass(frozen=True)
class Advice:
    finding: str
    cure: str


class _Entry(NamedTuple):
    name: str
    figures: RecordingFigures
    recording: Recording


def advise(recordings: Sequence[Recording], survey: Survey) -> list[Advice]:
    """Faults in the signals come first, because nothing else matters until they are put right."""
    _, names = short_names([recording.path for recording in recordings])
    entries = list(map(_Entry, names, survey.recordings, recordings))
    return [*_faults(entries), *_mixtures(entries), *_labels(survey, entries), *_people(survey, entries)]


def _saturates(entry: _Entry) -> bool:
    beyond = 0
    for piece in entry.recording.in_pieces():
        for name, values in zip(piece.channels, piece.values.T, strict=True):
            if unit := UNITS.get(sensor_type(name)):
                beyond += int(np.count_nonzero(np.abs(values) > 32768 / unit["counts_per_unit"]))
    return bool(beyond > _NOTABLE_SHARE * entry.figures.samples)


def _has_dead_channel(entry: _Entry) -> bool:
    dead = np.array([sensor_type(name) in UNITS for name in entry.recording.channels])
    first = entry.recording.values[0]
    for piece in entry.recording.in_pieces():
        dead[dead] = (piece.values[:, dead] == first[dead]).all(axis=0)
    return entry.figures.recorded_s >= _WINDOW_S and bool(dead.any())


def _is_fragmented(entry: _Entry) -> bool:
    figures = entry.figures
    return figures.gaps > 0 and figures.recorded_s / (figures.gaps + 1) < 2 * _WINDOW_S


# A test of one recording, the finding with a place for the recordings that fail it, and the cure.
_FAULTS: list[tuple[Callable[[_Entry], bool], str, str]] = [
    (
        lambda entry: not entry.figures.has_gravity,
        "There is no gravity in the acceleration of {}, so a model cannot tell how the sensor is held.",
        'Export the accelerometer "with g", not "linear acceleration".',
    ),
    (
        lambda entry: (
            entry.figures.has_gravity
            and not _WORN_ACC_MEDIAN[0] <= entry.figures.acc_median <= _WORN_ACC_MEDIAN[1]
        ),
        "The median acceleration is far from 9.8 m/s² in {}.",
        "Check the unit, and give it with --acc-unit.",
    ),
    (
        lambda entry: (entry.figures.gyr_rms or 0) > _WORN_GYR_RMS,
        "The gyroscope turns faster than a person does in {}.",
        "If it is in degrees a second, say --gyr-unit deg/s.",
    ),
    (
        _has_dead_channel,
        "A channel never changes in {}.",
        "Check that the sensor was on. If it is the gyroscope, train with --no-gyro.",
    ),
    (
        lambda entry: entry.figures.clipped_values > _NOTABLE_SHARE * entry.figures.samples,
        "The sensor reached the end of its range in {}, which cuts off the peaks.",
        "Record with a wider range, such as ±8 g and ±2000 °/s.",
    ),
    (
        _saturates,
        "Values go beyond ±8 g or ±2000 °/s in {}, and a model sees them cut off there.",
        "That does no harm if they are impacts. Otherwise check the units.",
    ),
    (
        lambda entry: entry.figures.recorded_s < _WINDOW_S,
        f"There is less than one window ({_WINDOW_S:g} s) of data in {{}}.",
        "Record for longer, or check the time's unit and give it with --time-unit.",
    ),
    (
        _is_fragmented,
        "Gaps come every few seconds in {}, and no window spans a gap.",
        "Keep the recording app in front and the screen on, and turn battery saving off.",
    ),
    (
        lambda entry: 0 < round(entry.figures.rate_hz, 1) < _SLOW_HZ,
        f"The rate is below {_SLOW_HZ} Hz in {{}}, which blurs quick movements.",
        "Record at 50 Hz if you can.",
    ),
]


def _faults(entries: list[_Entry]) -> Iterator[Advice]:
    for test, finding, cure in _FAULTS:
        if failing := [entry for entry in entries if test(entry)]:
            yield Advice(finding.format(_named(failing, entries)), cure)


def _mixtures(entries: list[_Entry]) -> Iterator[Advice]:
    if len(entries) < 2:
        return
    twins = defaultdict(list)
    for entry in entries:
        twins[tuple(map(fingerprint, entry.recording.in_pieces()))].append(entry.name)
    if copies := [" = ".join(names[:3]) for names in twins.values() if len(names) > 1]:
        yield Advice(
            f"Some recordings hold the same samples: {listed(copies)}.",
            "Keep one of each, or a model is scored on what it was trained on.",
        )

    lacking = defaultdict(list)
    for sensor in sorted({sensor for entry in entries for sensor in entry.recording.sensors}):
        without = [entry for entry in entries if sensor not in entry.recording.sensors]
        if without and sensor_type(f"{sensor}_x") in UNITS:
            lacking[_named(without, entries)].append(sensor)
    for names, sensors in lacking.items():
        yield Advice(
            f"There is no {listed(sensors)} in {names}, and training uses only what every recording has.",
            "Record with the same sensors throughout, or leave those recordings out.",
        )

    timed = sorted((entry.figures.rate_hz, entry.name) for entry in entries if entry.figures.rate_hz)
    if timed and timed[-1][0] > _RATE_SPREAD * timed[0][0]:
        slow, fast = (f"{rate_hz:.4g} Hz ({name})" for rate_hz, name in (timed[0], timed[-1]))
        yield Advice(
            f"Rates run from {slow} to {fast}.",
            "All are resampled to one rate, but slow recordings stay smoother. Do not let the rate depend "
            "on the label, or a model learns the rate.",
        )


def _labels(survey: Survey, entries: list[_Entry]) -> Iterator[Advice]:
    labels = survey.labels
    how = "Add a label column, give --labels FILE, or take labels from the file names with --names."
    if not labels:
        yield Advice("Nothing is labelled, so a model can run on this but cannot learn from it.", how)
        return
    if bare := [entry for entry in entries if not entry.figures.labels]:
        yield Advice(f"Nothing is labelled in {_named(bare, entries)}, so training leaves that out.", how)
    if len(labels) == 1:
        yield Advice(
            f"{next(iter(labels))!r} is the only label, and an activity model needs two.",
            "Record something else too, such as rest or everyday movement.",
        )

    spellings = defaultdict(list)
    for label in labels:
        spellings[" ".join(label.casefold().replace("_", " ").split())].append(repr(label))
    if alike := [" / ".join(names) for names in spellings.values() if len(names) > 1]:
        yield Advice(
            f"Some labels differ only in case or spacing: {listed(alike)}.",
            "They count as different activities. Spell each in one way.",
        )

    if brief := [repr(label) for label, own in labels.items() if own.median_stretch_s < _WINDOW_S]:
        yield Advice(
            f"Most stretches of {listed(brief)} are shorter than a window ({_WINDOW_S:g} s).",
            "An activity model learns only from whole windows. Set a shorter --window, or use --ignore.",
        )
    by_time = sorted(labels, key=lambda label: labels[label].seconds)
    timed = {label: f"{label!r} ({duration(labels[label].seconds)})" for label in by_time}
    if scarce := [timed[label] for label in by_time if round(labels[label].seconds) < _ENOUGH_S]:
        yield Advice(
            f"There is under a minute of {listed(scarce)}.",
            "For an activity model, record a minute or more of each label from each person.",
        )
    if labels[by_time[-1]].seconds > _IMBALANCE * labels[by_time[0]].seconds:
        yield Advice(
            f"There is over {_IMBALANCE} times as much {timed[by_time[-1]]} as {timed[by_time[0]]}.",
            "Accuracy will mostly reflect the common labels, so read macro F1 too. Record more of the rare "
            "ones, or train with --balance.",
        )


def _people(survey: Survey, entries: list[_Entry]) -> Iterator[Advice]:
    if not survey.labels:
        return
    people = sorted({name for label in survey.labels.values() for name in label.subjects})
    how = "Add a subject column, or take people from the file names with --names."
    more = f"Record {_ENOUGH_PEOPLE} people or more, each doing every activity."
    if not people:
        yield Advice("No person is named, so a score cannot tell how a new person will fare.", how)
        return
    if nameless := [entry for entry in entries if entry.figures.labels and not entry.figures.subjects]:
        yield Advice(
            f"No person is named in {_named(nameless, entries)}. If it is someone who is named elsewhere, "
            "the score will be optimistic.",
            how,
        )
    if len(people) == 1:
        if not nameless:
            yield Advice(
                f"Everything was recorded by one person only ({people[0]}), so the score will be optimistic.",
                more,
            )
        return
    if untestable := [repr(label) for label, own in survey.labels.items() if len(own.subjects) == 1]:
        verb, whose = ("was", "it") if len(untestable) == 1 else ("were each", "them")
        yield Advice(
            f"{listed(untestable)} {verb} recorded by one person only, so the score will leave {whose} out.",
            "Have other people record the same.",
        )
    if len(people) < _ENOUGH_PEOPLE:
        yield Advice(f"With {len(people)} people, the score for a new person is a rough guess.", more)


def _named(some: list[_Entry], entries: list[_Entry]) -> str:
    if len(some) == len(entries) > 2:
        return f"all {counted(len(some), 'recording')}"
    return listed(entry.name for entry in some)
