"""Settles the labels, sensors, rate, window and candidate features before any learning."""

import difflib
import itertools
from collections.abc import Sequence

from ....edge.description import Description
from ....edge.errors import InputError, require
from ....edge.features import KINDS, MAX_WINDOW
from ....edge.frequency import hop_samples
from ...budget import catalogue
from ...recordings import Recording
from ...validation import truth
from ..background import for_classifier
from ..front_end import BACKGROUND, front_end, name_of
from ..wearing import MIRRORED_AXES
from .options import ActivityOptions

_WINDOW_S = 2.0


def draft_description(
    recordings: Sequence[Recording], options: ActivityOptions, warnings: list[str]
) -> Description:
    """A model's description, with every candidate among its features and no classifier."""
    labels = truth.wanted(truth.labels_in(recordings), options.only, options.ignore)
    if len(labels) < 2:
        found = f"only the label {labels[0]!r}" if labels else "no labels"
        raise InputError(
            f"{name_of(recordings)}: training needs at least two labels, and found {found}. "
            "Add recordings of another activity, with its name in the `label` column."
        )
    for name in options.features or ():
        _check_feature(name, recordings[0], options.features or ())
    useful = [recording for recording in recordings if recording.labels.isin(labels).any()]
    spec = front_end(useful, for_classifier(useful, options, warnings), warnings, options.features or ())
    rate_hz, inputs = spec["rate_hz"], spec["inputs"]
    window = round((options.window_s or _WINDOW_S) * rate_hz)
    require(2 <= window <= MAX_WINDOW, f"a window must hold 2 to {MAX_WINDOW} samples, not {window}.")
    require(BACKGROUND not in labels, f"{name_of(recordings)}: no label may be called {BACKGROUND}.")
    mirrored = MIRRORED_AXES[options.wear or "fixed"]
    choices = catalogue.candidates(inputs, mirrored > 0)
    if options.select == "relieff":
        choices = catalogue.paper_candidates(inputs)
    if mirrored:
        spec["mirrored"] = mirrored
    return {
        **spec,
        "window": window,
        "hops": list(hop_samples(rate_hz, 1 if options.frequency_hz is None else options.frequency_hz)),
        "smoothing": 0,
        "labels": labels + [BACKGROUND] * bool(options.background or options.reject_strange),
        "static": [],
        "features": list(options.features or choices),
    }


def _check_feature(name: str, recording: Recording, chosen: Sequence[str]) -> None:
    units = {channel[: -len("acc_x")] for channel in recording.channels}
    channels = [
        f"{unit}{sensor}_{axis}"
        for unit in sorted(units)
        for sensor in ("acc", "gyr", "grav", "lin")
        for axis in ("x", "y", "z", "norm")
    ]
    channels += [f"{unit}acc_up" for unit in sorted(units)]
    known = [
        f"{kind}({channel})" for kind in KINDS if kind not in catalogue.PAIR_KINDS for channel in channels
    ]
    known += [
        f"{kind}({a},{b})" for kind in catalogue.PAIR_KINDS for a, b in itertools.permutations(channels, 2)
    ]
    sensors = [name[:-1] for name in channels if name.endswith("_x")]
    known += [f"{kind}({each}x,{each}y,{each}z)" for kind in KINDS if "/" in kind for each in sensors]
    if name not in known:
        near = difflib.get_close_matches(name, known, n=1, cutoff=0)[0]
        raise InputError(f"{recording.path}: there is no feature {name!r} for it. Did you mean {near!r}?")
    require(list(chosen).count(name) == 1, f"--features has {name} twice.")
