"""A trained model as the bytes of its file, and an account of what it costs."""

from collections.abc import Mapping, Sequence
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from .costs import Bill
from .evaluate import fingerprint, people_in
from .likeness import usual_levels
from .modelfile import Arrays, device_section, host_section
from .recordings import Recording
from .samples import label_samples

if TYPE_CHECKING:
    from .fit import Trained

_SAMPLE_S = 6


def pack(trained: "Trained", recordings: Sequence[Recording], report: Mapping[str, Any]) -> bytes:
    spec = trained.spec
    found = label_samples(recordings, spec, _SAMPLE_S)
    samples = {label: found[label] for label in spec["labels"]}
    liveliest = max(
        samples.values(), key=lambda frames: (len(frames) >= spec["window"], frames.var(axis=0).sum())
    )
    test_frames = spec["window"] + min(spec["hops"][0], spec["window"])
    frames, fitted = np.resize(liveliest, (test_frames, len(spec["inputs"]))), trained.fitted
    return assemble(spec, fitted.arrays, frames, samples, report, recordings, fitted.float_arrays)


def assemble(
    spec: Mapping[str, Any],
    arrays: Arrays,
    test_frames: NDArray[np.int16],
    samples: Mapping[str, NDArray[np.int16]],
    report: Mapping[str, Any],
    recordings: Sequence[Recording],
    host_arrays: Arrays,
) -> bytes:
    """Any task's file. `samples` are real frames for each label, and `recordings` what it was trained on."""
    stored = {f"samples{spec['labels'].index(label)}": frames for label, frames in samples.items()}
    host = host_section(notes(spec, report, recordings), {**host_arrays, **stored})
    return device_section(spec, arrays, test_frames) + host


def notes(
    spec: Mapping[str, Any], report: Mapping[str, Any], recordings: Sequence[Recording]
) -> dict[str, Any]:
    return {
        # Warnings name files, and the same data must give the same bytes wherever it is kept.
        "report": {key: value for key, value in report.items() if key != "warnings"},
        "training": {
            "people": people_in(recordings),
            "recordings": [fingerprint(recording) for recording in recordings],
            "levels": usual_levels(recordings, spec["inputs"]),
        },
    }


def describe_classifier(spec: Mapping[str, Any]) -> dict[str, Any]:
    classifier = spec["classifier"]
    return {
        "model": classifier["kind"],
        "layers": [
            {key: layer[key] for key in ("activation", "units")} for layer in classifier.get("layers", ())
        ],
        "conditions": classifier.get("conditions"),
    }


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
        "gyroscope": any(name.endswith("gyr_x") for name in spec["inputs"]),
    }
