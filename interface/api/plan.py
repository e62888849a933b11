"""Works out how often each step of a programme is classified, and how many errors to expect."""

import math
from collections.abc import Mapping, Sequence
from typing import Any

from ...edge.tasks import task_class
from ...trainer.options import HEALTH_GROUPS, choose
from ..io import feedback
from ..io.files import PathLike, open_model
from ..programme.description import described, is_posture
from ..programme.file import WEEKDAYS, read_programme
from ..programme.fitting import for_model


def plan(
    programme: PathLike, *, model: PathLike | None = None, health_group: int | None = None
) -> dict[str, Any]:
    """Work out how often each step of a programme is classified, and how many errors to expect.

    Parameters
    ----------
    programme
        The programme file.
    model
        A `.wkm` model file to check the programme against. Its held-out scores give the expected errors.
        An exercise model is also tried at each step's tempo and range.
    health_group
        Plan for group 1, 2 or 3, in place of the programme's own.

    Returns
    -------
    dict
        `name`, `health_group`, `days` and `steps`, with each step's `frequency_hz`, `classifications` and
        `errors_per_minute`; the programme's `minutes`, `classifications` and `errors_per_minute`;
        `is_acceptable`, which compares those errors with `acceptable_errors_per_minute`; and `warnings`, such
        as for a tempo that the model cannot count. What is not known is None.

    Raises
    ------
    InputError
        If a file cannot be read, the programme has a mistake, or the model cannot follow one of its steps.

    Examples
    --------
    >>> result = wearkit.plan("programme.toml", model="model.wkm", health_group=2)
    >>> print(result["errors_per_minute"])
    """
    choose("the health group", health_group, HEALTH_GROUPS)
    own = read_programme(programme)
    group = health_group or own.health_group
    scores: Mapping[str, Any] = {}
    warnings: list[str] = []
    if model is None:
        labels = [label for step in own.steps for label in step.labels]
        about = described(own, labels, list(filter(is_posture, labels)))
    else:
        file = open_model(model)
        about = for_model(own, file.model)
        scores = file.host.get("report", {})
        if not scores.get("confusion") and any(step.labels and not step.sets for step in own.steps):
            warnings.append(
                f"{model}: it has no confusion matrix from held-out data, so its errors are not known."
            )
        if hasattr(task_class(file.model), "on_set"):
            from ..programme.countable import uncountable_steps  # scipy is slow to load

            warnings += uncountable_steps(own, file)
    for warning in warnings:
        feedback.warn(warning)
    is_scored = bool(scores.get("confusion"))
    steps: list[dict[str, Any]] = []
    for step, fitted in zip(own.steps, about["steps"], strict=True):
        frequency_hz = None if step.sets else HEALTH_GROUPS[group][fitted["static"]]
        share = _error_share(scores, step.labels) if is_scored and not step.sets else None
        steps.append(
            {
                "stage": step.stage,
                "name": step.name,
                "labels": list(step.labels),
                "static": fitted["static"],
                "minutes": step.seconds / 60 or None,
                "sets": step.sets or None,
                "repetitions": step.repetitions or None,
                "tempo_seconds": step.tempo_s,
                "range_deg": step.range_deg,
                "frequency_hz": frequency_hz,
                "classifications": frequency_hz and max(1, math.floor(frequency_hz * step.seconds + 0.5)),
                "errors_per_minute": None if share is None or not frequency_hz else 60 * frequency_hz * share,
            }
        )
    scored = [step for step in steps if step["errors_per_minute"] is not None]
    errors = (
        sum(each["errors_per_minute"] * each["minutes"] for each in scored)
        / sum(each["minutes"] for each in scored)
        if scored
        else None
    )
    return {
        "name": own.name,
        "health_group": group,
        "days": own.days and [WEEKDAYS[day] for day in own.days],
        "steps": steps,
        "minutes": sum(step.seconds for step in own.steps) / 60,
        "classifications": sum(step["classifications"] or 0 for step in steps),
        "errors_per_minute": errors,
        "acceptable_errors_per_minute": own.errors_per_minute,
        "is_acceptable": None
        if errors is None or own.errors_per_minute is None
        else errors <= own.errors_per_minute,
        "warnings": warnings,
    }


def _error_share(scores: Mapping[str, Any], labels: Sequence[str]) -> float | None:
    """To mistake one of a step's labels for another is no error."""
    own = [index for index, label in enumerate(scores["labels"]) if label in labels]
    rows = [scores["confusion"][index] for index in own]
    windows = sum(map(sum, rows))
    return 1 - sum(row[index] for row in rows for index in own) / windows if windows else None
