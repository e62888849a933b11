"""Checks the parts of a model file that only the host reads. The runtime checks its own."""

import math
import re
from array import array
from collections.abc import Mapping
from typing import Any

from ...edge.errors import DAMAGED, InputError, bounded, names, require
from ...edge.model import Model
from ...edge.tasks import task_class

_CHANNEL = re.compile(r"(.*_)?(acc|gyr|mag)_[xyz]", re.DOTALL)


def check_for_host(model: Model, notes: Mapping[str, Any], arrays: "Mapping[str, array[int]]") -> None:
    try:
        _check_sensors(model)
        _check_notes(notes)
        for name, values in arrays.items():
            is_frames = values.typecode == "h" and values and len(values) % len(model.inputs) == 0
            require(is_frames or not name.startswith("samples"), "its samples are not whole frames")
        if "offline" in model.spec:
            _check_offline(model)
    except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
        raise InputError(DAMAGED % error) from error


def _check_sensors(model: Model) -> None:
    require(model.inputs and all(map(_CHANNEL.fullmatch, model.inputs)), "its inputs are not sensors' axes")
    require(not any(name[:-2].endswith("mag") for name in model.inputs), "a magnetometer is no input")
    for sensor in ("acc", "gyr"):
        unit = model.spec["units"][sensor]
        require(
            isinstance(unit["unit"], str) and 1 <= unit["counts_per_unit"] <= 1e6,
            "its units are out of range",
        )


def _check_notes(notes: Mapping[str, Any]) -> None:
    if "training" in notes:
        training = notes["training"]
        names(training["people"], "the people")
        names(training["recordings"], "the recordings")
        for low, high in training.get("levels", {}).values():
            require(0 <= low <= high < math.inf, "its levels are out of range")
    report = notes.get("report", {})
    require(0 <= (report.get("predicted_decision_ms") or 0) < math.inf, "its predicted time is out of range")
    if confusion := report.get("confusion"):
        count = len(names(report["labels"], "the scored labels"))
        require(
            [len(row) for row in confusion] == [count + 1] * count, "its confusion matrix has the wrong shape"
        )
        for windows in (each for row in confusion for each in row):
            bounded(windows, 0, 1 << 40, "a count of windows")


def _check_offline(model: Model) -> None:
    """numba checks no bounds."""
    about = model.spec["offline"]
    width = bounded(len(names(about["channels"], "the channels")), 1, 1000, "the number of channels")
    names([label for label, _ in about["templates"]], "the templates' labels")
    lengths = [bounded(length, 2, 1 << 20, "a template's length") for _, length in about["templates"]]
    values = model.array("scales", "f", width) + model.array("points", "f", sum(lengths) * width)
    require(
        lengths and hasattr(task_class(model), "has_offline_form") and all(map(math.isfinite, values)),
        "its templates are out of range",
    )
    require(isinstance(model.spec["filters"], list), "its filters are not a list")
