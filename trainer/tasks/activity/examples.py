"""Cuts recordings into a table of labelled windows and their features."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.errors import require
from ...classifiers.family import Rows
from ...host.feed import UNITS, resampled
from ...host.measure import lead_samples, measure
from ...recordings import Recording, stretches
from ...validation import splits, truth
from ...validation.truth import Indices
from ..pipeline.fitting import rows_for
from ..pipeline.table import ExampleTable
from . import augment
from .options import ActivityOptions

_CHUNK_SAMPLES = 200_000
# Recordings lie this far apart on the common clock, so that windows of two never seem to touch.
RECORDING_SPACING = 1 << 40


@dataclass(frozen=True)
class Examples(ExampleTable):
    """Labelled windows in order of time.

    `features` is [windows, versions, features], and version 0 is as recorded.
    """

    pure: NDArray[np.bool_]  # wholly one label and one person, so fit to learn from
    person: Indices  # -1 where unknown
    end: NDArray[np.int64]  # in samples, plus RECORDING_SPACING for each recording before
    motion: NDArray[np.float32]  # standard deviation of acceleration, m/s²

    @property
    def recording(self) -> NDArray[np.int64]:
        return self.end // RECORDING_SPACING


def balanced(examples: Examples, seed: int) -> Examples:
    """Only as many windows of each label as of the rarest stay fit to learn from. All can still be scored."""
    random = np.random.default_rng(seed)
    labels, counts = np.unique(examples.label[examples.pure], return_counts=True)
    kept = np.zeros_like(examples.pure)
    for label in labels:
        kept[
            random.choice(np.flatnonzero(examples.pure & (examples.label == label)), counts.min(), False)
        ] = True
    return replace(examples, pure=kept)


def learnable(examples: Examples) -> NDArray[np.intp]:
    """The labels that have a window to learn from."""
    return np.unique(examples.label[examples.pure])


def rows_of(examples: Examples, spec: Description, columns: Sequence[int]) -> Rows:
    """Every version of the pure windows."""
    features = examples.features[:, :, list(columns)][examples.pure]
    each = np.repeat(np.flatnonzero(examples.pure), features.shape[1])
    folds = splits.split(examples).fold[each]
    return rows_for(spec, columns, features.reshape(-1, len(columns)), examples.label[each], folds)


def example_hop(spec: Description) -> int:
    """Examples are cut once a second, or end to end if windows are shorter."""
    return int(min(spec["rate_hz"], spec["window"]))


def reach_samples(spec: Description) -> int:
    """Windows that end further apart than this share no sample, however they were varied."""
    return math.ceil((int(spec["window"]) + lead_samples(spec)) * math.exp(augment.TEMPO))


def times_of(
    examples: Examples, rows: NDArray[np.bool_], spec: Description, recordings: int
) -> splits.HeldOut:
    """The times of the decisions that belong to these examples: from each one's end, for a hop."""
    hop, ends = example_hop(spec), examples.end[rows]
    firsts, lasts = ends[~np.isin(ends - hop, ends)], ends[~np.isin(ends + hop, ends)]
    times: splits.HeldOut = [[] for _ in range(recordings)]
    for first, last in zip(firsts.tolist(), lasts.tolist(), strict=True):
        first_s, last_s = ((end % RECORDING_SPACING - 0.5) / spec["rate_hz"] for end in (first, last + hop))
        times[first // RECORDING_SPACING].append((first_s, last_s))
    return times


def held_out_rows(examples: Examples, held_out: splits.HeldOut, spec: Description) -> NDArray[np.bool_]:
    return splits.within(held_out, examples.recording, examples.end % RECORDING_SPACING / spec["rate_hz"])


def cut(
    recording: Recording,
    number: int,
    spec: Description,
    people: Sequence[str],
    copies: int,
    options: ActivityOptions,
) -> list[Examples]:
    """The windows of one recording that have one of `spec["labels"]`, each with `copies` varied versions."""
    rate_hz, window, inputs = spec["rate_hz"], spec["window"], spec["inputs"]
    length = window + lead_samples(spec)
    random = np.random.default_rng([options.seed, number])
    if options.longest_step_s:
        recording = _prompt_rows(recording, options.longest_step_s)
    runs = resampled(recording, inputs, rate_hz)
    ends = [np.arange(window, len(frames) + 1, example_hop(spec)) for _, frames in runs]
    clock = np.concatenate([start + run_ends for (start, _), run_ends in zip(runs, ends, strict=True)])
    rows = stretches.rows_of(recording, (clock - window) / rate_hz, clock / rate_hz)
    label, share = truth.majority(recording.labels, spec["labels"], rows)
    person, person_share = truth.majority(recording.subjects, people, rows)
    pure = ((share == 1) | options.mixed_windows) & (person_share == 1)

    parts = []
    done = 0
    step = max(1, _CHUNK_SAMPLES // length)
    for (start, frames), run_ends in zip(runs, ends, strict=True):
        labelled = done + np.flatnonzero(label[done : done + len(run_ends)] >= 0)
        done += len(run_ends)
        for first in range(0, len(labelled), step):
            at = labelled[first : first + step]
            own_ends = clock[at] - start
            varied = [augment.varied_clips(frames, own_ends, length, inputs, random) for _ in range(copies)]
            for copy in varied:
                copy.mirror(options.wear or "fixed", random)
            versions = [augment.clips(frames, own_ends, length), *(copy.frames() for copy in varied)]
            features = measure(spec, np.concatenate(versions)).reshape(copies + 1, len(at), -1).swapaxes(0, 1)
            end = clock[at] + number * RECORDING_SPACING
            parts.append(
                Examples(
                    features, label[at], pure[at], person[at], end, _motion(versions[0][:, -window:], inputs)
                )
            )
    return parts


def _prompt_rows(recording: Recording, longest_step_s: float) -> Recording:
    """Less the rows that came late."""
    prompt = np.diff(recording.time_s, prepend=0) <= longest_step_s + 1e-6
    require(
        2 * prompt.sum() > len(prompt),
        f"{recording.path}: the preset drops rows that come over {1000 * longest_step_s:g} ms after the one "
        "before, and most of these do. Record faster, or train without --preset.",
    )
    return recording.rows(prompt)


def _motion(windows: NDArray[np.int16], inputs: list[str]) -> NDArray[np.float32]:
    """That of the unit that moves most."""
    columns = [index for index, name in enumerate(inputs) if name[:-2].endswith("acc")]
    variance = windows[:, :, list(columns)].var(axis=1).reshape(len(windows), -1, 3).sum(axis=2).max(axis=1)
    return np.asarray(np.sqrt(variance) / UNITS["acc"]["counts_per_unit"], dtype=np.float32)
