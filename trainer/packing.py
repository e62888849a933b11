"""A trained model as the bytes of its file, and an account of what it costs."""

import itertools
from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
from numpy.typing import NDArray

from . import truth
from .catalogue import uses_gyroscope
from .costs import Bill
from .feed import resampled
from .fit import Trained
from .modelfile import device_section, host_section
from .recordings import Recording

_SAMPLE_S = 6


def pack(trained: Trained, samples: Mapping[str, NDArray[np.int16]], notes: Mapping[str, Any]) -> bytes:
    spec = trained.spec
    liveliest = max(samples.values(), key=lambda frames: (len(frames) >= spec["window"], frames.var(axis=0).sum()))
    test_frames = spec["window"] + min(spec["hops"][0], spec["window"])
    device = device_section(spec, trained.fitted.arrays, np.resize(liveliest, (test_frames, len(spec["inputs"]))))
    stored = {f"samples{spec['labels'].index(label)}": frames for label, frames in samples.items()}
    return device + host_section(notes, {**trained.fitted.float_arrays, **stored})


def label_samples(
    recordings: Sequence[Recording], spec: Mapping[str, Any], seconds: int = _SAMPLE_S
) -> dict[str, NDArray[np.int16]]:
    """For each of the model's labels that occurs, frames from the middle of its longest stretch."""
    rate_hz, labels = spec["rate_hz"], spec["labels"]
    length = spec["window"] + seconds * rate_hz
    longest: dict[str, tuple[int, NDArray[np.int16]]] = {}
    for recording in recordings:
        for start, frames in resampled(recording, spec["inputs"], rate_hz):
            time_s = (start + np.arange(len(frames))) / rate_hz
            codes = recording.labels.codes[truth.rows_of(recording, time_s, time_s)[0]]
            edges = [0, *(np.flatnonzero(np.diff(codes)) + 1), len(codes)]
            for first, end in itertools.pairwise(edges):
                label = recording.labels.categories[codes[first]] if codes[first] >= 0 else None
                if label in labels and end - first > longest.get(label, (0,))[0]:
                    margin = max(0, (end - first - length) // 2)
                    longest[label] = end - first, frames[first + margin : end - margin][:length].copy()
    return {label: longest[label][1] for label in labels if label in longest}


def account(spec: Mapping[str, Any], compress: bool) -> dict[str, Any]:
    """Each feature costs what it adds to those listed before it, so shared work shows once."""
    bill = Bill(spec, compress)
    everything = range(len(spec["features"]))
    running_us = [bill.features_us(everything[:count]) for count in range(len(everything) + 1)]
    classifier_us = bill.classifier_us(spec["classifier"], everything)
    return {
        "features": [
            {"name": name, "cost_us": round(cost_us, 1)}
            for name, cost_us in zip(spec["features"], np.diff(running_us).tolist(), strict=True)
        ],
        "classifier_us": round(classifier_us, 1),
        "predicted_decision_ms": round((running_us[-1] + classifier_us) / 1000, 3),
        "gyroscope": any(map(uses_gyroscope, spec["features"])),
    }
