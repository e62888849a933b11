"""A trained model as the bytes of its file, and an account of what it costs."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np

from .catalogue import uses_gyroscope
from .costs import Bill
from .fit import Trained
from .modelfile import device_section, host_section
from .recordings import Recording
from .samples import label_samples

_SAMPLE_S = 6


def pack(trained: Trained, recordings: Sequence[Recording], notes: Mapping[str, Any]) -> bytes:
    spec = trained.spec
    found = label_samples(recordings, spec, _SAMPLE_S)
    samples = {label: found[label] for label in spec["labels"]}
    liveliest = max(
        samples.values(), key=lambda frames: (len(frames) >= spec["window"], frames.var(axis=0).sum())
    )
    test_frames = spec["window"] + min(spec["hops"][0], spec["window"])
    device = device_section(
        spec, trained.fitted.arrays, np.resize(liveliest, (test_frames, len(spec["inputs"])))
    )
    stored = {f"samples{spec['labels'].index(label)}": frames for label, frames in samples.items()}
    return device + host_section(notes, {**trained.fitted.float_arrays, **stored})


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
        "predicted_ram_bytes": round(bill.ram_bytes(spec["classifier"], everything)),
        "gyroscope": any(map(uses_gyroscope, spec["features"])),
    }
