"""Reports on the model that is kept, and packs it into its file."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ....edge.description import Description
from ...host.feed import resampled
from ...modelfile.packing import assemble
from ...options import ClassifierOptions
from ...recordings import Recording
from .augmentation import Frames
from .fitting import Trained


def described(trained: Trained, options: ClassifierOptions) -> dict[str, Any]:
    """The keys that every classifier's report has."""
    classifier = trained.spec["classifier"]
    return {
        "task": options.task,
        "model": classifier["kind"],
        "layers": [
            {key: layer[key] for key in ("activation", "units")} for layer in classifier.get("layers", ())
        ],
        "conditions": classifier.get("conditions"),
        "rate_hz": trained.spec["rate_hz"],
        "wear": options.wear or "fixed",
        "budget_ms": None if options.budget_ms == math.inf else options.budget_ms,
    }


def first_spans(
    recordings: Sequence[Recording],
    spans: Sequence[Sequence[tuple[float, float, str]]],
    spec: Description,
    length_s: tuple[float, float],
    margins_s: tuple[int, int] = (0, 0),
) -> dict[str, Frames]:
    """Each label's first span that is longer than `length_s[0]`, up to `length_s[1]`, with these margins."""
    rate_hz, found = spec["rate_hz"], {}
    shortest, longest, before, after = (round(seconds * rate_hz) for seconds in (*length_s, *margins_s))
    for recording, own in zip(recordings, spans, strict=True):
        wanted = [span for span in own if span[2] in spec["labels"] and span[2] not in found]
        for start, frames in resampled(recording, spec["inputs"], rate_hz) if wanted else ():
            for start_s, end_s, label in wanted:
                first, end = (max(0, round(time_s * rate_hz) - start) for time_s in (start_s, end_s))
                if len(frames[first:end]) > shortest and label not in found:
                    found[label] = frames[max(0, first - before) : min(end, first + longest) + after]
    return found


def pack(
    trained: Trained,
    report: Mapping[str, Any],
    test_frames: Frames,
    samples: Mapping[str, Frames],
    recordings: Sequence[Recording],
) -> bytes:
    """`samples` are real frames for each label, and `recordings` are those that it learnt from."""
    arrays, floats = trained.fitted.arrays, trained.fitted.float_arrays
    return assemble(trained.spec, arrays, test_frames, samples, report, recordings, floats, report["wear"])
