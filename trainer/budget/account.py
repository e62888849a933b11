"""Predicts a trained model's cost, for the training report."""

from typing import Any

import numpy as np

from ...edge.description import Description
from .costs import Bill
from .operations import USUAL, Pricing


def account(spec: Description, compress: bool, pricing: Pricing = USUAL) -> dict[str, Any]:
    """Each feature costs what it adds to those listed before it, so shared work shows once."""
    bill = Bill(spec, compress, pricing)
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
