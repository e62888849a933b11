"""Exports a model that has no classifier as a table. Each task's page of the manual gives the format."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np

from ...edge.model import Model
from ...edge.tasks.cycle.tube import PHASES, WINDOW
from ...edge.tasks.repetition.encoding import ZERO
from .tables import Table


def _repetition(model: Model) -> Table:
    width, step_s = len(model.inputs), model.spec["bin"] / model.rate_hz
    shapes = np.array(model.arrays["shapes"]).reshape(-1, 5)
    points = np.split(
        np.array(model.arrays["points"], int).reshape(-1, width) - ZERO, np.cumsum(shapes[:, 1])
    )
    turns = model.inputs[-1][:-2].endswith("gyr")
    per_radian = model.spec["units"]["gyr"]["counts_per_unit"] / step_s / 8 if turns else 1024

    def rows() -> Iterator[tuple[Any, ...]]:
        for number, (label, _, reach, moving, _) in enumerate(shapes.tolist()):
            about = (
                number + 1,
                model.labels[label],
                model.arrays["limits"][number],
                round(float(np.degrees(reach / per_radian)), 1),
                round(moving * step_s, 2),
            )
            yield from (
                (*about, round(at * step_s, 3), *point) for at, point in enumerate(points[number].tolist())
            )

    return Table(
        ("template", "label", "threshold", "amplitude_deg", "moving_s", "time_s", *model.inputs), list(rows())
    )


def _offline(model: Model) -> Table:
    about = model.spec["offline"]
    points = iter(np.array(model.arrays["points"]).reshape(-1, len(about["channels"])).round(4).tolist())
    rows = [
        (number, label, 10 * length, round(at / model.rate_hz, 3), *next(points))
        for number, (label, length) in enumerate(about["templates"], 1)
        for at in range(length)
    ]
    return Table(("template", "label", "threshold", "time_s", *about["channels"]), rows)


def _cycle(model: Model) -> Table:
    rows: list[tuple[Any, ...]] = []
    per_m_s2 = model.spec["units"]["acc"]["counts_per_unit"]
    for index, (label, tube) in enumerate(zip(model.labels, model.spec["tubes"], strict=True)):
        weights, points = np.split(
            np.array(model.arrays[f"tube{index}"], int) - 32768, [tube["components"] * WINDOW]
        )
        period_s = tube["step"] / 256 * WINDOW * model.spec["bin"] / model.rate_hz
        about = label, round(period_s, 4), round(tube["level"] / per_m_s2, 4), tube["dimension"]
        rows += [
            (*about, "projection", number, "", "", *row)
            for number, row in enumerate((weights.reshape(-1, WINDOW) / 4096).round(5).tolist(), 1)
        ]
        in_si = (points.reshape(PHASES, -1) * 1024 / tube["gain"] / per_m_s2).round(4).tolist()
        rows += [
            (*about, "tube", "", phase / PHASES, wall, *mean, *[""] * (WINDOW - len(mean)))
            for phase, (*mean, wall) in enumerate(in_si)
        ]
    headings = ("label", "period_s", "level", "dimension", "part", "component", "phase", "wall")
    return Table((*headings, *(f"v{at + 1}" for at in range(WINDOW))), rows)


_TABLES: dict[str, Callable[[Model], Table]] = {"repetition": _repetition, "cycle": _cycle}


def table(model: Model) -> Table:
    return _offline(model) if "offline" in model.spec else _TABLES[model.spec["task"]](model)
