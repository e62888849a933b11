"""Plots accuracy against cost, against the amount of data, and against false names for other motion."""

from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup
from matplotlib.axes import Axes
from matplotlib.ticker import LogLocator, MaxNLocator, NullFormatter, PercentFormatter

from ... import svg

Points = Sequence[Mapping[str, Any]]
_RING: dict[str, Any] = {"markerfacecolor": "none", "markersize": 14, "markeredgewidth": 1.8}


def front(studies: Mapping[str, Points]) -> Markup:
    (chosen,) = studies["chosen"]
    with svg.figure(620, 330) as fig:
        axes = fig.add_axes((0.09, 0.14, 0.89, 0.84), xscale="log", xmargin=0.06, ymargin=0.1)
        for study, name, colour in (
            ("budgets", "other budgets", "accent"),
            ("no_gyro", "without the gyroscope", "label-2"),
        ):
            if points := sorted(studies.get(study, []), key=lambda point: point["cost_us"]):
                axes.plot(
                    *_columns(points, "cost_us"), "o-", color=svg.colour(colour), markersize=5, label=name
                )
        axes.plot(
            *_columns([chosen], "cost_us"),
            "o",
            color=svg.colour("ink"),
            label="this model",
            **_RING,
        )
        axes.xaxis.set_major_locator(LogLocator(subs=(1, 1.5, 2, 3, 5, 7)))
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.xaxis.set_minor_formatter(NullFormatter())
        axes.set_xlabel("µs for one decision on a Pico")
        _accuracy_axis(axes)
        return svg.inline(fig, "Accuracy against the time for one decision")


def learning(studies: Mapping[str, Points]) -> Markup:
    with svg.figure(620, 280) as fig:
        axes = fig.add_axes((0.09, 0.16, 0.89, 0.82), xmargin=0.04, ymargin=0.12)
        for study, name, colour in (
            ("data", "less from each person", "accent"),
            ("people", "fewer people", "label-2"),
        ):
            if points := studies.get(study):
                axes.plot(
                    *_columns(points, "windows"), "o-", color=svg.colour(colour), markersize=5, label=name
                )
        axes.set_xlim(left=0)
        axes.xaxis.set_major_formatter("{x:,.0f}")
        axes.set_xlabel("windows learnt from")
        _accuracy_axis(axes)
        return svg.inline(fig, "Accuracy against the amount of training data")


def operating_points(points: Points) -> Markup:
    named, right = ([point[key] for point in points] for key in ("named", "right"))
    with svg.figure(620, 300) as fig:
        axes = fig.add_axes((0.09, 0.15, 0.89, 0.83), xmargin=0.05, ymargin=0.12)
        axes.plot(named, right, "o-", color=svg.colour("accent"), markersize=5, label="a least confidence")
        axes.plot(named[0], right[0], "o", color=svg.colour("ink"), label="this model", **_RING)
        axes.set_xlim(left=0)
        axes.xaxis.set_major_formatter(PercentFormatter(1))
        axes.set_xlabel("other motion that is given an activity's name")
        _accuracy_axis(axes)
        return svg.inline(fig, "Accuracy against the share of other motion that is named")


def _columns(points: Points, key: str) -> tuple[list[float], list[float]]:
    return [point[key] for point in points], [point["accuracy"] for point in points]


def _accuracy_axis(axes: Axes) -> None:
    low, high = axes.get_ylim()
    high = min(high + 0.005, 1.004)
    axes.set_ylim(min(low, high - 0.05), high)
    axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
    axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0))
    axes.grid(axis="y")
    axes.legend(loc="best")
