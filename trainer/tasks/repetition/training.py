"""Trains and evaluates a repetition model."""

import json
import math
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.errors import InputError, require
from ....edge.tasks.repetition.encoding import ZERO
from ....edge.tasks.repetition.matches import MOST_BINS
from ....edge.tasks.repetition.warping import ONE
from ...budget.costs import price_us
from ...host import replay
from ...host.feed import UNITS, feed_for
from ...modelfile import packing
from ...modelfile.file import ModelFile, host_section, in_memory, offline_section
from ...modelfile.provenance import held_out
from ...recordings import Recording
from ...validation import truth
from ...validation.counts import Block, check_spelling, read_blocks
from ..base import Outcome, Progress
from ..front_end import front_end, name_of
from ..wearing import SIGNS, channel_signs
from . import offline, scoring
from .background import bars_against
from .cost import repetition_work
from .demonstrations import Demonstration, Frames, Shape, demonstrations, imagined, shape_of
from .options import RepetitionOptions

_BIN_S = 0.12
_PATIENCE_S, _DOUBTFUL_PATIENCE_S = 1.15, 3.0
_PAUSE_S = 10  # that ends a set
_LAPSE_S = 120  # without a repetition, after which the sensor may have been put on anew
_LEAST_BINS = 4
# A template's limit is this share of its energy. More units tell exercises apart better, so it can be looser.
_LIMIT_SHARE, _LIMIT_SHARE_A_UNIT = 1.4, 0.06
_NOISE, _NOISE_WITHOUT_GYRO = 5, 1  # a bin's energy that is no motion, for each unit
_POSTURE_PRICE = 2.0  # of the limit, for a squared distance of 1 g between starting postures
_OPENING = 0.65  # of its reach, that a path may end from where it began
# A large motion repeats more faithfully than a slight one, so its sets must match better to open.
_BARS, _BARS_AT_RAD = (1, 0.6), (0.35, 0.7)
_SLACK_RAD = 0.12  # a reach below this counts as this
_CELL_BYTES, _ROOM_BYTES = 8, 55_000  # for a bin in one way of wearing; for all cells and points, on a Pico
_UNSCORED = {
    "accuracy": None,
    "macro_f1": None,
    "split": "none",
    "split_detail": "templates have no score until they are evaluated",
}


def train(recordings: Sequence[Recording], options: RepetitionOptions, progress: Progress) -> Outcome:
    labels = truth.wanted(truth.labels_in(recordings), options.only, options.ignore)
    require(
        labels,
        f"{name_of(recordings)}: it has no labels. Label one repetition, or one set, of each exercise.",
    )
    recordings = [each for each in recordings if each.labels.isin(labels).any()]
    warnings: list[str] = []
    spec = front_end(recordings, options, warnings)
    if options.preset:
        require(not options.background, f"--background does not apply to --preset {options.preset}.")
        return _offline(recordings, labels, spec, warnings)
    spec["inputs"] = inputs = _complete_units(spec["inputs"], warnings)
    has_gyro, units, rate_hz = (
        inputs[-1][:-2].endswith("gyr"),
        sum(name.endswith("acc_x") for name in inputs),
        spec["rate_hz"],
    )
    spec["bin"] = size = max(1, round(_BIN_S * rate_hz))
    real = _usable(demonstrations(recordings, labels, spec), size, rate_hz, warnings)
    require(real, f"{name_of(recordings)}: no labelled span can be a template. {'; '.join(warnings[-1:])}")
    shown = _with_imagined(real, spec)
    shapes = [shape_of(each.frames, spec) for each in shown]
    share = _LIMIT_SHARE + _LIMIT_SHARE_A_UNIT * (units - 1)
    # An imagined template gives the ratios of a fault, and matches like any other.
    spec |= {
        "labels": sorted({each.label for each in shown}),
        "templates": len(shown),
        "patience": max(1, int(_PATIENCE_S * rate_hz / size)),
        "slack": round(
            _SLACK_RAD * (UNITS["gyr"]["counts_per_unit"] * rate_hz / size / 8 if has_gyro else 1024)
        ),
        "posture": max(
            1, round((128 if has_gyro else 256) ** 2 * share * math.sqrt(units) / _POSTURE_PRICE / 1024)
        ),
        "sets": {
            "pause": round(_PAUSE_S * rate_hz / size),
            "patience": max(1, int(_DOUBTFUL_PATIENCE_S * rate_hz / size)),
            "noise": (_NOISE if has_gyro else _NOISE_WITHOUT_GYRO) * units,
            "scale": round(ONE / math.sqrt(share)),
        },
    }
    wear = options.wear or "fixed"
    if wear != "fixed":
        require(units == 1, f"--wear {wear} is for one sensor unit. Choose it with --channels.")
        spec["wearings"] = {"flips": _flips(inputs, wear), "lapse": round(_LAPSE_S * rate_hz / size)}
    arrays = _arrays(shown, shapes, spec, share)
    samples = {each.label: np.tile(each.frames, (2, 1)) for each in reversed(real)}
    cost_ms = _cost_within_budget(spec, arrays, list(samples.values()), options, units)
    bin_bytes = _CELL_BYTES * len(SIGNS[wear]) + 2 * len(inputs)
    if units == 1 and bin_bytes * len(arrays["points"]) > _ROOM_BYTES:
        warnings.append(
            f"with --wear {wear}, {len(shown)} templates may not fit a wristband's memory, though a phone "
            "runs them. Choose fewer with --only"
        )
    if options.background:
        exercises = [each.label.rpartition("/")[0] for each in shown]
        arrays["bars"] = bars_against(
            in_memory(spec, arrays), exercises, options.background, warnings, progress
        )
    report = {
        "task": "repetition",
        **_UNSCORED,
        "labels": spec["labels"],
        "wear": wear,
        "templates": [
            {
                "label": each.label,
                "seconds": round(len(each.frames) / rate_hz, 2),
                "cut_from": each.of,
                "imagined": not any(each is other for other in real),
                "bar": round(bar / ONE, 2),
            }
            for each, bar in zip(shown, arrays["bars"].tolist(), strict=True)
        ],
        "channels": inputs,
        "rate_hz": rate_hz,
        "budget_ms": options.budget_ms,
        "predicted_cpu_ms_per_s": round(cost_ms, 1),
        "warnings": warnings,
    }
    test_frames = min((each.frames for each in real), key=len)
    return Outcome(packing.assemble(spec, arrays, test_frames, samples, report, recordings, {}), report)


def evaluate(
    file: ModelFile,
    recordings: Sequence[Recording],
    only: Sequence[str],
    ignore: Sequence[str],
    counts: Path | None = None,
) -> dict[str, Any]:
    """Without a table of counts, each labelled span is one repetition."""
    if counts:
        blocks = read_blocks(counts, recordings)
        check_spelling(counts, blocks, file.model.labels)
    else:
        labels = truth.labels_in(recordings)
        require(
            labels,
            f"{name_of(recordings)}: it has no labels. Label each repetition, or give a table with --counts.",
        )
        blocks = [[Block(*span, 1) for span in truth.spans(each, labels)] for each in recordings]
    wanted = truth.wanted(
        sorted({*file.model.labels, *(block.label for own in blocks for block in own)}), only, ignore
    )
    judged = []
    for recording, own in zip(recordings, blocks, strict=True):
        left_out = [block for block in own if block.label not in wanted]
        found = [
            each
            for each in events(file, recording)
            if not any(block.start_s <= (each["start"] + each["end"]) / 2 < block.end_s for block in left_out)
        ]
        judged.append(([block for block in own if block.label in wanted], found))
    return {"task": "repetition", **scoring.scores(judged), **held_out(file, recordings)}


def events(file: ModelFile, recording: Recording) -> list[dict[str, Any]]:
    model = file.model
    if "offline" in model.spec:
        return offline.events(model, recording)
    return [json.loads(line) for line in replay.event_lines(model, feed_for(model, recording), None)]


def _offline(
    recordings: Sequence[Recording], labels: list[str], spec: Description, warnings: list[str]
) -> Outcome:
    """The paper uses the magnetometers too."""
    compasses = [name.replace("acc_", "mag_") for name in spec["inputs"] if name[:-2].endswith("acc")]
    channels = spec["inputs"] + [
        name for name in compasses if all(name in each.channels for each in recordings)
    ]
    about, arrays = offline.describe(recordings, labels, channels, spec["rate_hz"])
    templates = [
        {"label": label, "seconds": round(length / spec["rate_hz"], 2), "cut_from": 1, "imagined": False}
        for label, length in about["offline"]["templates"]
    ]
    report = {
        "task": "repetition",
        **_UNSCORED,
        "labels": about["labels"],
        "templates": templates,
        "channels": channels,
        "rate_hz": spec["rate_hz"],
    }
    content = offline_section(spec | about, arrays) + host_section(
        packing.notes(spec, report, recordings), {}
    )
    return Outcome(
        content, report | {"budget_ms": None, "predicted_cpu_ms_per_s": None, "warnings": warnings}
    )


def _complete_units(inputs: list[str], warnings: list[str]) -> list[str]:
    if not all(name.replace("acc_", "gyr_") in inputs for name in inputs) and any(
        "gyr_" in name for name in inputs
    ):
        warnings.append("not every unit has a gyroscope, so none is used")
        inputs = [name for name in inputs if name[:-2].endswith("acc")]
    require(
        sum(name.endswith("acc_x") for name in inputs) <= 8,
        "at most 8 sensor units can be used. Choose with --channels.",
    )
    return inputs


def _cost_ms(spec: Description, arrays: dict[str, NDArray[Any]], samples: Sequence[Frames]) -> float:
    model = in_memory(spec, arrays)
    return max(price_us(repetition_work(model, frames)) for frames in samples) / 1000


def _cost_within_budget(
    spec: Description,
    arrays: dict[str, NDArray[Any]],
    samples: Sequence[Frames],
    options: RepetitionOptions,
    units: int,
) -> float:
    """The cost is highest while the wearing is sought. The usual budget is for the time after that."""
    capped_ms = most_ms = _cost_ms(spec, arrays, samples)
    if "wearings" in spec and not options.budget_is_given:
        settled = spec.copy()
        del settled["wearings"]
        capped_ms = _cost_ms(settled, arrays, samples)
    assert options.budget_ms is not None
    if capped_ms > options.budget_ms and (units == 1 or options.budget_is_given):
        raise InputError(
            f"{spec['templates']} templates need about {most_ms:.0f} ms a second, over the budget of "
            f"{options.budget_ms:g}. "
            f"Use one person's, fewer with --only or --channels, or give --budget-ms {math.ceil(most_ms)}."
        )
    return most_ms


def _flips(inputs: Sequence[str], wear: str) -> list[int]:
    """For each way of wearing, a bit for each input that changes its sign."""
    return [
        sum(1 << int(axis) for axis in np.flatnonzero(channel_signs(inputs, signs) < 0))
        for signs in SIGNS[wear]
    ]


def _usable(shown: list[Demonstration], size: int, rate_hz: int, warnings: list[str]) -> list[Demonstration]:
    usable = [each for each in shown if _LEAST_BINS <= len(each.frames) // size <= MOST_BINS]
    warnings += [
        f"left out a span of {each.label} of {len(each.frames) / rate_hz:.3g} s: a repetition lasts "
        f"{_LEAST_BINS * size / rate_hz:.1f} to {MOST_BINS * size / rate_hz:.0f} s, and a set has a steady "
        "pace"
        for each in shown
        if not any(each is other for other in usable)
    ]
    # Ratios refer to an exercise's first template.
    return sorted(
        usable, key=lambda each: (each.label.rpartition("/")[0], not each.label.endswith("/correct"))
    )


def _with_imagined(real: list[Demonstration], spec: Description) -> list[Demonstration]:
    """A fault that nobody demonstrated is made from each correct template of its exercise."""
    have = Counter(each.label for each in real)
    made = [
        other for each in real if each.label.endswith("/correct") for other in imagined(each, spec["inputs"])
    ]
    return real + [
        each for each in made if not have[each.label] and len(each.frames) >= _LEAST_BINS * spec["bin"]
    ]


def _bars(shown: list[Demonstration], shapes: list[Shape], spec: Description) -> NDArray[np.uint16]:
    """An exercise's first template sets the bar of them all. Several units are seldom misled, and keep 1."""
    if sum(name.endswith("acc_x") for name in spec["inputs"]) > 1:
        return np.full(len(shown), ONE, np.uint16)
    exercises = [each.label.rpartition("/")[0] for each in shown]
    reaches = [shapes[exercises.index(name)].reach * _SLACK_RAD / spec["slack"] for name in exercises]
    return (ONE * np.interp(reaches, _BARS_AT_RAD, _BARS)).round().astype(np.uint16)


def _arrays(
    shown: list[Demonstration], shapes: list[Shape], spec: Description, share: float
) -> dict[str, NDArray[Any]]:
    rows = [
        [
            spec["labels"].index(each.label),
            len(shape.points),
            max(shape.reach, 1),
            max(shape.moving_bins, 1),
            round(256 * max(_OPENING, 0.2 + shape.opening / max(shape.furthest, spec["slack"]))),
        ]
        for each, shape in zip(shown, shapes, strict=True)
    ]
    # Beside a gyroscope, the runtime counts acceleration double.
    has_gyro = spec["inputs"][-1][:-2].endswith("gyr")
    weights = np.array([4 if has_gyro and name[:-2].endswith("acc") else 1 for name in spec["inputs"]])
    limits = [
        share * len(each.points) * (each.points.var(axis=0) @ weights + spec["sets"]["noise"])
        for each in shapes
    ]
    return {
        "shapes": np.array(rows, np.int32),
        "limits": np.array(limits).clip(1, 2**29 - 1).astype(np.int32),
        "bars": _bars(shown, shapes, spec),
        "points": (np.vstack([each.points for each in shapes]) + ZERO).astype(np.uint16),
    }
