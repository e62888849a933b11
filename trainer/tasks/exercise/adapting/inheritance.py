"""Gives `train --from` the options of its model, and refuses others that contradict them."""

from collections.abc import Mapping
from typing import Any

from .....edge.errors import require
from ....modelfile.file import ModelFile
from ..rehearsal import rehearsal_in

_FLAGS = {"budget_ms": "--budget-ms", "rate_hz": "--rate", "filters": "--filter", "gyro": "--no-gyro"}


def inherited(file: ModelFile, given: Mapping[str, Any]) -> dict[str, Any]:
    """`given` has the arguments of `options_for`. An option may repeat what the model has."""
    options, spec = rehearsal_in(file).options, file.model.spec
    has = options | {
        "preset": None,
        "model": spec["classifier"]["kind"],
        "rate_hz": spec["rate_hz"],
        "filters": spec["filters"],
        "gyro": len(spec["inputs"]) > 3,
    }
    for name, own in has.items():
        value, flag = _as_json(given.get(name)), _FLAGS.get(name, f"--{name}")
        is_unset = value is True or value in (None, [], "auto")
        which = f", which has {own}" if own and isinstance(own, str | int | float) and name != "gyro" else ""
        require(
            is_unset or value == own,
            f"{flag} contradicts this model{which}. With --from the options come from the model, so leave "
            f"{flag} out.",
        )
    return {**given, **options}


def _as_json(value: Any) -> Any:
    return list(map(_as_json, value)) if isinstance(value, list | tuple) else value
