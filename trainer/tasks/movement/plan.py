"""Settles a movement model's segmenter and candidate features before any learning."""

import itertools
from collections.abc import Sequence

from ....edge.description import Description
from ....edge.errors import InputError, require
from ...host.feed import UNITS
from ...recordings import Recording
from ...validation import truth
from ..background import for_classifier
from ..front_end import BACKGROUND as BACKGROUND
from ..front_end import front_end, liveliest_unit, name_of
from ..wearing import MIRRORED_AXES
from . import chain
from .options import MovementOptions

_BIN_S = 0.2
_PER_M_S2 = UNITS["acc"]["counts_per_unit"]
_RECENT_S = (0.0, 0.6, 1.2, 2.0, 3.0, 4.2)
_LAST_S = (*_RECENT_S, 5.6, 7.4, 9.6, 12.0)
_BEFORE_S = (0.0, 0.6, 2.0, 5.0)
_LIFT_S = (2.0, 3.0, 4.4, 6.4)
# Bins, and tenths of the peak. Waiting for a long lull keeps a movement whole, but joins two that are close.
_LONG_LULL, _BRIEF_LULL = (4, 4), (2, 4)
_CLOSE_S, _CLOSE_SHARE = 3.0, 0.05
_PARTS = 5
_AGAIN_S = 3.0


def draft_description(
    recordings: Sequence[Recording], options: MovementOptions, warnings: list[str]
) -> Description:
    labels = truth.wanted(truth.labels_in(recordings), options.only, options.ignore)
    if not labels or BACKGROUND in labels:
        raise InputError(
            f"{name_of(recordings)}: training needs labelled movements, none of them called {BACKGROUND}. "
            "Label each from its start to its end."
        )
    spec = front_end(recordings, for_classifier(recordings, options, warnings), warnings)
    rate_hz, inputs = spec["rate_hz"], spec["inputs"]
    units = list(dict.fromkeys(name[: -len("acc_x")] for name in inputs))
    gaps_s = [
        later.start_s - earlier.end_s
        for recording in recordings
        for label in labels
        for earlier, later in itertools.pairwise(truth.spans(recording, [label]))
    ]
    spec |= {
        "labels": [*labels, BACKGROUND],
        "again": round(min([_AGAIN_S, *(0.8 * gap for gap in gaps_s)]) * rate_hz),
    }
    spans = [truth.spans(recording, labels) for recording in recordings]
    if (options.posture or not options.preset) and chain.is_chain(spans):
        spec["chain"] = chain.links(spec["labels"])
    if options.preset:
        # Variances of (0.1 m/s²)² to (0.5 m/s²)²; windows of 1 s; 0.6 s of quiet ends a cut of 0.5 to 8 s.
        settings = [round((size * _PER_M_S2) ** 2) for size in (0.1, 0.5)]
        settings += [min(900, max(1, round(seconds * rate_hz))) for seconds in (1, 0.6, 0.5, 8)]
        features = [f"wavelet({units[0]}acc_up,{which}/9)" for which in range(1, 10)]
        if options.posture:
            features += [f"part({units[0]}acc_up,{which}/9)" for which in range(1, 10)]
            features += [
                name.format(f"{units[0]}acc_{axis}")
                for name in ("part({},1/9)", "part({},5/9)", "part({},9/9)", "change({})")
                for axis in "xyz"
            ]
        spec |= {"bin": 1, "block": max(1, rate_hz // 5), "features": features}
        return spec | {"segmenter": {"kind": "threshold", "unit": units[0], "settings": settings}}
    if mirrored := MIRRORED_AXES[options.wear or "fixed"]:
        require(
            len(units) == 1,
            f"--wear {options.wear} is for one sensor unit, and these recordings have {len(units)}. Choose "
            "one with --channels.",
        )
        spec["mirrored"] = mirrored
    settings = [round(1.2 * _PER_M_S2), round(0.7 * _PER_M_S2), 45, *_lull(spans)]
    spec |= {
        "bin": max(1, round(_BIN_S * rate_hz)),
        "block": 1,
        "features": _candidates(inputs, units, options),
    }
    return spec | {
        "segmenter": {"kind": "posture", "unit": liveliest_unit(recordings, inputs), "settings": settings}
    }


def _lull(spans: Sequence[Sequence[truth.Span]]) -> tuple[int, int]:
    close = [later.start_s - one.end_s < _CLOSE_S for own in spans for one, later in itertools.pairwise(own)]
    return _BRIEF_LULL if sum(close) > _CLOSE_SHARE * len(close) else _LONG_LULL


def _candidates(inputs: list[str], units: list[str], options: MovementOptions) -> list[str]:
    names = ["duration()"]
    for unit in units:
        axes = [f"{unit}acc_{axis}" for axis in "xyz"]
        upward = f"{unit}acc_{'up' if options.gravity == 'madgwick' else 'norm'}"
        for channel in (*axes, upward, f"{unit}acc_step"):
            names += [f"part({channel},{which}/{_PARTS})" for which in range(1, _PARTS + 1)]
            # Long before a cut, the push along gravity says nothing about it.
            before_s, last_s = ((), _RECENT_S) if channel == upward else (_BEFORE_S, _LAST_S)
            names += [f"before({channel},{near}-{far}s)" for near, far in itertools.pairwise(before_s)]
            names += [f"last({channel},{near}-{far}s)" for near, far in itertools.pairwise(last_s)]
            names += [f"{kind}({channel})" for kind in ("after", "least", "most")]
        names += [f"change({axis})" for axis in axes] + [f"{kind}({upward})" for kind in ("rise", "fall")]
        names += [f"lift({upward})"] + [f"lift({upward},0.0-{far}s)" for far in _LIFT_S]
        turning = [name for name in inputs if name.startswith(f"{unit}gyr_")]
        for axis in turning:
            names += [f"part({axis},{which}/3)" for which in (1, 2, 3)]
            names += [f"last({axis},{near}-{far}s)" for near, far in itertools.pairwise(_RECENT_S)]
    return names
