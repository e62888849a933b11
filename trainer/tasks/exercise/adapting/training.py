"""Adapts an exercise model to new sets, without the recordings that it was trained on.

The model keeps its front end and its features. Its classifier learns from varied copies of the new sets, and
from the windows that `rehearsal` kept. A network goes on from its weights. Others are fitted again.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

import numpy as np
from threadpoolctl import threadpool_limits

from .....edge.description import Description
from .....edge.errors import require
from ....budget.sizing import Candidate
from ....classifiers import family_for_events
from ....classifiers.family import Rows
from ....classifiers.fine_tuning import fine_tuned
from ....host.feed import counts, own_names
from ....modelfile.directions import widened
from ....modelfile.file import ModelFile, device_section, host_section
from ....modelfile.packing import notes
from ....modelfile.provenance import combined
from ....recordings import Recording
from ....validation import splits
from ...background import with_inputs
from ...base import Outcome, Progress
from ...front_end import BACKGROUND
from ...pipeline.fitting import Trained
from ...pipeline.outcome import described, first_spans
from ..examples.table import Table, measured
from ..examples.tracing import MARGINS, way_of_counting
from ..options import ExerciseOptions
from ..plan import exercises_in
from ..rehearsal import LabelledWindows, Rehearsal, host_entries, rehearsal_in, sampled
from ..scoring import Tally, events_of
from ..training import SAMPLE_S, check_labels, describe, labelled_sets
from ..truth import TrueSet

# Each exercise gains this share of the windows that the commonest has. With more, the patient's style counts
# for the new exercise, and it takes over their sets of similar ones. Chosen on the demo's first three people.
_EXERCISE_SHARE, _LEAST_WINDOWS = 0.2, 100
_BACKGROUND_SHARE = 0.5  # of its own windows
_PICO_MS_PER_S, _PICO_BYTES = 8.0, 96_000  # what leaves a wristband room for its firmware


def adapt(
    file: ModelFile, recordings: Sequence[Recording], options: ExerciseOptions, progress: Progress
) -> Outcome:
    """`options` are the model's own, as `inherited` gives them."""
    old, kept = file.model.spec, rehearsal_in(file)
    warnings: list[str] = []
    labels = exercises_in(recordings, options)
    recordings, sets = labelled_sets(recordings, labels, options, warnings)
    recordings = [_with_the_models_names(each, old["inputs"]) for each in recordings]
    background = [_as_background(each, old) for each in options.background]
    options = replace(options, background=())
    table = measured(recordings, sets, background, _for_measuring(old, labels), options, progress)
    nothing: splits.HeldOut = [[] for _ in recordings]
    check_labels(table, nothing, recordings, warnings)
    learnt = table.labels(nothing)
    table = replace(table, examples=table.examples[table.rows(nothing)])

    spec = _with_labels(old, table, learnt)
    places = [spec["labels"].index(label) for label in old["labels"]]
    known = replace(kept.windows, label=np.array(places)[kept.windows.label])
    new = _new_windows(_without_known_sets(table, file, recordings), spec, known, options.seed)
    windows = LabelledWindows.joined([known, new])
    progress("Fitting", 0, 1)
    trained = _fit(file, kept, spec, windows, options)
    progress("Fitting", 1, 1)
    if "wearing" in old:
        trained = trained.amended({"wearing": widened(old["wearing"], recordings, old["inputs"])})

    report = {
        **described(trained, options),
        **Tally().scores(),
        "background": None,
        **splits.described("none", 0),
        **describe(trained.spec, options),
        "added": [label for label in learnt if label not in old["labels"]],
        "adapted": [label for label in learnt if label in old["labels"]],
        "warnings": warnings,
    }
    warnings += _overruns(report)
    windows = replace(windows, features=windows.features[:, trained.used_columns])
    return Outcome(_packed(file, trained, report, windows, options, recordings, sets), report)


def _with_the_models_names(recording: Recording, inputs: list[str]) -> Recording:
    """Raises InputError if it lacks one of the model's sensors."""
    counts(recording.rows(slice(1)), inputs)
    names = dict(zip(own_names(recording, inputs), inputs, strict=True))
    return replace(recording, channels=tuple(names.get(name, name) for name in recording.channels))


def _as_background(recording: Recording, spec: Description) -> Recording:
    """A classifier must not learn from an estimated rotation, since it would tell background by that."""
    read = [name for name in spec["inputs"] if any(name in feature for feature in spec["features"])]
    lacking = {name[-5:-2] for name in own_names(recording, read) if name not in recording.channels}
    require(
        "gyr" not in lacking,
        f"{recording.path}: this background lacks the gyroscope, which the model's classifier reads. Record "
        "it with the gyroscope, or leave it out.",
    )
    return with_inputs(recording, spec["inputs"])


def _for_measuring(old: Description, labels: list[str]) -> Description:
    """The model's features come first. The trainer picks background by `mismatch()`."""
    return {
        **old,
        "labels": [*labels, BACKGROUND],
        "background": len(labels),
        "periods": [1] * (len(labels) + 1),
        "margins": [MARGINS[0]] * (len(labels) + 1),
        "features": list(dict.fromkeys([*old["features"], "mismatch()"])),
    }


def _with_labels(old: Description, table: Table, learnt: Sequence[str]) -> Description:
    """New exercises follow the known ones. Those keep their way of counting, unless it misses a count."""
    ways = dict(zip(old["labels"], zip(old["margins"], old["periods"], strict=True), strict=True))
    for label in learnt:
        counted = [
            (found, each.repetitions)
            for sets, own in zip(table.sets, table.found, strict=False)
            for each, found in zip(sets, own, strict=True)
            if each.label == label and each.repetitions and min(found)
        ]
        if label not in ways or not all(_counts_well(*ways[label], *each) for each in counted):
            ways[label] = way_of_counting(counted)
    ways[BACKGROUND] = ways.pop(BACKGROUND)
    margins, periods = map(list, zip(*ways.values(), strict=True))
    spec: Any = {key: value for key, value in old.items() if key not in ("arrays", "test")}
    own: Description = spec
    return own | {"labels": list(ways), "background": len(ways) - 1, "margins": margins, "periods": periods}


def _counts_well(margin: int, periods: int, found: Sequence[int], true: int) -> bool:
    return margin in MARGINS and abs(found[MARGINS.index(margin)] // periods - true) <= 1


def _without_known_sets(table: Table, file: ModelFile, recordings: Sequence[Recording]) -> Table:
    """A session may hold other exercises that nobody labelled. They must not be learnt as background."""
    found: splits.HeldOut = [
        [(event["start"], event["at"]) for event in events_of(file.model, each) if event["type"] == "set"]
        for each in recordings
    ]
    examples = table.examples
    is_doubtful = splits.within(found, examples.source, examples.time_s)
    return replace(table, examples=examples[~(is_doubtful & (examples.label == table.spec["background"]))])


def _new_windows(table: Table, spec: Description, known: LabelledWindows, seed: int) -> LabelledWindows:
    """Few enough not to outweigh what the model knows."""
    examples, random = table.examples, np.random.default_rng(seed)
    places = [
        spec["labels"].index(label) if label in spec["labels"] else -1 for label in table.spec["labels"]
    ]
    # In a group of their own, the sets that the model misses would widen every label's novelty limit.
    groups = random.choice(known.group, len(examples))
    windows = LabelledWindows(
        examples.features[:, : len(spec["features"])], np.array(places)[examples.label], groups
    )
    *exercises, background = np.bincount(known.label)
    wanted = [max(_EXERCISE_SHARE * max(exercises), _LEAST_WINDOWS)] * len(exercises)
    return sampled(windows, np.array([*wanted, background * _BACKGROUND_SHARE]), random)


def _fit(
    file: ModelFile, kept: Rehearsal, spec: Description, windows: LabelledWindows, options: ExerciseOptions
) -> Trained:
    family, rows = (
        family_for_events(options),
        Rows(spec["features"], windows.features, windows.label, windows.group),
    )
    # Sums that are split among threads come out differently on each machine.
    with threadpool_limits(1):
        if family.name == "nn" and not options.optimiser:
            places = [spec["labels"].index(label) for label in file.model.labels]
            fitted = fine_tuned(file, places, rows, options)
        else:
            fitted = family.fit(rows, kept.size)
    own: Description = {"features": [rows.names[at] for at in fitted.used], "classifier": fitted.classifier}
    return Trained(spec | own, fitted, Candidate(family, kept.size, tuple(range(len(rows.names)))))


def _overruns(report: dict[str, Any]) -> list[str]:
    cpu_ms, ram_bytes = report["predicted_cpu_ms_per_s"], report["predicted_ram_bytes"]
    most_ms = min(report["budget_ms"] or _PICO_MS_PER_S, _PICO_MS_PER_S)
    over = [f"{cpu_ms:.2f} ms a second, which is over {most_ms:g}"] * (cpu_ms > most_ms)
    over += [f"{ram_bytes:,} bytes, which is over {_PICO_BYTES:,}"] * (ram_bytes > _PICO_BYTES)
    return [
        f"on a Pico, the adapted model is predicted to take {each}. Check it with `wearkit bench`, or adapt "
        "a model that was trained with a smaller --budget-ms"
        for each in over
    ]


def _packed(
    file: ModelFile,
    trained: Trained,
    report: dict[str, Any],
    windows: LabelledWindows,
    options: ExerciseOptions,
    recordings: Sequence[Recording],
    sets: Sequence[list[TrueSet]],
) -> bytes:
    """It keeps the old model's test frames and label samples, and adds to its provenance."""
    spec, width = trained.spec, len(file.model.inputs)
    samples = first_spans(recordings, [[each[:3] for each in own] for own in sets], spec, SAMPLE_S)
    samples |= {label: np.array(frames) for label, frames in file.label_samples().items()}
    stored = {f"samples{at}": samples[label] for at, label in enumerate(spec["labels"]) if label in samples}
    own = notes(spec, report, recordings)
    own["training"] = combined(file.host.get("training", own["training"]), own["training"])
    more, arrays = host_entries(windows, options, trained.candidate.size)
    test_frames = np.array(file.model.arrays["test"]).reshape(-1, width)
    host = host_section(own | more, {**trained.fitted.float_arrays, **arrays, **stored})
    return device_section(spec, trained.fitted.arrays, test_frames) + host
