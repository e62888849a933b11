"""Assembles a trained model, its report and its samples into the bytes of its file."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from ...edge.description import Description
from ..recordings import Recording
from .directions import directions
from .file import Arrays, device_section, host_section
from .provenance import fingerprint, people_in, usual_levels


def assemble(
    spec: Description,
    arrays: Arrays,
    test_frames: NDArray[np.int16],
    samples: Mapping[str, NDArray[np.int16]],
    report: Mapping[str, Any],
    recordings: Sequence[Recording],
    host_arrays: Arrays,
    wear: str | None = None,
    more_notes: Mapping[str, Any] | None = None,
) -> bytes:
    """Any task's file. `samples` are real frames for each label, and `recordings` what it was trained on.

    If `wear` is `fixed`, the device gets what it needs to notice that it is worn another way.
    """
    if wear == "fixed" and (summary := directions(recordings, spec["inputs"])):
        spec = {**spec, "wearing": summary}
    stored = {f"samples{spec['labels'].index(label)}": frames for label, frames in samples.items()}
    host = host_section({**notes(spec, report, recordings), **(more_notes or {})}, {**host_arrays, **stored})
    return device_section(spec, arrays, test_frames) + host


def notes(spec: Description, report: Mapping[str, Any], recordings: Sequence[Recording]) -> dict[str, Any]:
    return {
        # Warnings name files, and the same data must give the same bytes wherever it is kept.
        "report": {key: value for key, value in report.items() if key != "warnings"},
        "training": {
            "people": people_in(recordings),
            "recordings": [fingerprint(recording) for recording in recordings],
            "levels": usual_levels(recordings, spec["inputs"]),
        },
    }
