"""Keeps a sample of a model's training windows in its host section, with the options of its training.

`train --from` learns from them again beside the new sets, which is called rehearsal. So the model does not
forget what it knew, and nobody needs the recordings that it was trained on.
"""

import math
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ....edge.errors import DAMAGED, InputError, bounded, require
from ....edge.features import BIAS
from ...modelfile.file import Arrays, ModelFile
from ...validation.truth import Indices
from ..pipeline.table import ExampleTable
from .options import ExerciseOptions

# The options that the description does not show.
OPTIONS = (
    *("wear", "budget_ms", "channels", "model", "kernel", "gamma", "penalty"),
    *("hidden", "activation", "optimiser", "epochs"),
)
_MOST_WINDOWS = 8000  # 784 KB with the most features
_LEAST_A_LABEL = 100
_LEVELS = 256


@dataclass(frozen=True)
class LabelledWindows(ExampleTable):
    """With a model's own features and labels. A `group` holds whole people, if it can."""

    group: Indices


@dataclass(frozen=True)
class Rehearsal:
    """`size` is the classifier's, in its family's unit."""

    windows: LabelledWindows
    options: dict[str, Any]
    size: int


def sampled(windows: LabelledWindows, counts: NDArray[Any], random: np.random.Generator) -> LabelledWindows:
    """Up to `counts[label]` windows of each label."""
    return LabelledWindows.joined(
        [
            windows[random.permutation(np.flatnonzero(windows.label == label))[: round(count)]]
            for label, count in enumerate(counts)
        ]
    )


def host_entries(
    windows: LabelledWindows, options: ExerciseOptions, size: int
) -> tuple[dict[str, Any], Arrays]:
    """The notes and arrays to store. The labels keep their shares, and so their prior chances."""
    counts = np.bincount(windows.label) * _MOST_WINDOWS / len(windows)
    kept = sampled(windows, counts.clip(min=_LEAST_A_LABEL), np.random.default_rng(options.seed))
    # A value is stored as the nearest of its feature's quantiles. That suits any distribution and classifier.
    levels = np.quantile(kept.features, np.linspace(0, 1, _LEVELS), axis=0, method="nearest").T
    between = levels[:, :-1] / 2 + levels[:, 1:] / 2
    codes = [own.searchsorted(values) for own, values in zip(between, kept.features.T, strict=True)]
    own = {name: getattr(options, name) for name in OPTIONS}
    own["budget_ms"] = None if options.budget_ms == math.inf else options.budget_ms
    return {"rehearsal": {"options": own, "size": int(size)}}, {
        "levels": levels.astype(np.int32),
        "windows": np.column_stack(codes).astype(np.uint8),
        "window_labels": kept.label.astype(np.uint16),
        "window_groups": kept.group.astype(np.uint8),
    }


def rehearsal_in(file: ModelFile) -> Rehearsal:
    """Raises InputError if the model cannot be adapted."""
    spec = file.model.spec
    require(
        spec["task"] == ExerciseOptions.task,
        f"--from adapts only exercise models, and this one's task is {spec['task']}. Train a new model on "
        "all the recordings, without --from.",
    )
    require(
        "rehearsal" in file.host,
        "this model holds too little to be adapted: it has no sample of what it was trained on. It comes "
        "from an earlier wearkit, or from a bundle. Use the file that `train` wrote, or train it again on "
        "its recordings, without --from.",
    )
    try:
        about, arrays, width = file.host["rehearsal"], file.host_arrays, len(spec["features"])
        label, group = (np.array(arrays[name], np.intp) for name in ("window_labels", "window_groups"))
        levels = np.array(arrays["levels"], np.int32).reshape(width, _LEVELS)
        codes = np.array(arrays["windows"], np.intp).reshape(len(label), width)
        require(
            np.unique(label).tolist() == list(range(spec["background"] + 1))
            and len(group) == len(label)
            and np.abs(levels).max() <= BIAS,
            "its training windows are out of range",
        )
        options = {name: about["options"][name] for name in OPTIONS}
        options["budget_ms"] = options["budget_ms"] or math.inf
        ExerciseOptions(**options).settled()
        size = bounded(about["size"], 0, 1 << 16, "its classifier's size")
        return Rehearsal(LabelledWindows(levels[np.arange(width), codes], label, group), options, size)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(DAMAGED % error) from error
