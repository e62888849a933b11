"""Plots each motion's phase portrait and tube, its error against dimension, and its cycles."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from markupsafe import Markup
from matplotlib.patches import PathPatch
from matplotlib.path import Path
from matplotlib.ticker import MaxNLocator, PercentFormatter

from .....trainer.host.feed import UNITS
from .....trainer.tasks.cycle.learning import Tube
from .....trainer.tasks.cycle.training import Motion
from .....trainer.tasks.cycle.trajectory import spread
from ... import svg
from ...page import render

_PER_M_S2 = UNITS["acc"]["counts_per_unit"]
_MOST_POINTS = 500
_SIGNAL_S = 32


def page(name: str, report: Mapping[str, Any], diagnostics: Mapping[str, tuple[Motion, Tube]]) -> bytes:
    motions = [
        {
            **own,
            "portraits": [_portrait(tube, axes, own["label"]) for axes in _planes(own["dimension"])],
            "errors": _errors(own),
            "signal": _signal(motion, report["rate_hz"], own["label"]),
        }
        for own, (motion, tube) in zip(report["trajectories"], diagnostics.values(), strict=True)
    ]
    return render("tasks/cycle/page.html", title=name, report=report, motions=motions)


def _planes(dimension: int) -> list[tuple[int, int]]:
    """Components come in pairs, one for each harmonic, so the second plane takes one from each pair."""
    return [(0, 1), (0, 2 if dimension < 4 else dimension - 1)]


def _portrait(tube: Tube, plane: tuple[int, int], label: str) -> Markup:
    fitted = tube.trajectory
    # A component is a sum over the window. This makes it the size of the wave that it stands for.
    scale = 1024 / tube.about["gain"] / _PER_M_S2 * np.sqrt(2 / fitted.components.shape[1])
    points, mean = scale * fitted.points[:, plane], scale * fitted.mean[:, plane]
    radii = scale * spread(fitted.weights, fitted.points[:, : fitted.dimension], fitted.phases)
    grid, fine = np.arange(len(mean)) / len(mean), np.linspace(0, 1, 3 * len(mean) + 1)
    x, y, radius = (np.interp(fine, grid, values, period=1) for values in (*mean.T, radii))
    ring = np.exp(2j * np.pi * np.arange(13) / 12)
    discs = [
        Path(np.c_[edge.real, edge.imag], closed=True)
        for edge in (x + 1j * y)[:, None] + radius[:, None] * ring
    ]
    with svg.figure(300, 280) as fig:
        axes = fig.add_axes((0.16, 0.15, 0.82, 0.83), xmargin=0.05)
        axes.add_patch(
            PathPatch(Path.make_compound_path(*discs), facecolor=svg.colour("accent"), alpha=0.2, linewidth=0)
        )
        axes.plot(
            *points[:: 1 + len(points) // _MOST_POINTS].T,
            ".",
            color=svg.colour("muted"),
            markersize=2.5,
            markeredgewidth=0,
        )
        axes.plot(x, y, color=svg.colour("accent"), linewidth=1.8)
        axes.plot(x[0], y[0], "o", color=svg.colour("warn"), markersize=7)
        axes.set(xlabel=f"component {plane[0] + 1}, m/s²", ylabel=f"component {plane[1] + 1}, m/s²")
        axes.set_aspect("equal", "datalim")
        axes.locator_params(nbins=5, steps=[1, 2, 5, 10])
        axes.grid()
        return svg.inline(fig, f"The trajectory of {label} in components {plane[0] + 1} and {plane[1] + 1}")


def _errors(own: Mapping[str, Any]) -> Markup:
    sizes, mape, crosses = (
        np.arange(1, len(own["mape"]) + 1),
        np.array(own["mape"]),
        np.array(own["crossings"]) > 0,
    )
    with svg.figure(300, 280) as fig:
        axes = fig.add_axes((0.16, 0.15, 0.82, 0.83), xmargin=0.05)
        axes.plot(sizes, mape, color=svg.colour("muted"))
        axes.plot(
            sizes[crosses],
            mape[crosses],
            "X",
            color=svg.colour("warn"),
            markersize=7,
            label="tube crosses itself",
        )
        axes.plot(
            sizes[~crosses],
            mape[~crosses],
            "o",
            color=svg.colour("accent"),
            markersize=5,
            label="it does not",
        )
        axes.axvline(own["dimension"], color=svg.colour("accent"), linestyle=":", label="chosen")
        axes.set(xlabel="dimension", ylim=(0, 1.3 * mape.max()))
        axes.xaxis.set_major_locator(MaxNLocator(integer=True))
        axes.yaxis.set_major_locator(MaxNLocator(5, steps=[1, 2, 5, 10]))
        axes.yaxis.set_major_formatter(PercentFormatter(1, decimals=0 if mape.max() > 0.04 else 1))
        axes.grid(axis="y")
        axes.legend(loc="upper right")
        return svg.inline(fig, f"The error in rebuilding {own['label']}, against dimension")


def _signal(motion: Motion, rate_hz: int, label: str) -> Markup:
    """From shortly before the first cycle of the stretch that has most."""
    run = int(np.bincount([each.run for each in motion.cycles]).argmax())
    cycles = np.array([each[1:] for each in motion.cycles if each.run == run]) / rate_hz
    length_s = max(_SIGNAL_S, 8 * motion.period / rate_hz)
    first = max(0, round((cycles[0, 0] - length_s / 4) * rate_hz))
    magnitude = np.linalg.norm(
        motion.runs[run][first : first + round(length_s * rate_hz)] / _PER_M_S2, axis=1
    )
    time_s = (first + np.arange(len(magnitude))) / rate_hz
    with svg.figure(960, 190) as fig:
        axes = fig.add_axes((0.05, 0.12, 0.94, 0.86))
        for number, (start_s, end_s) in enumerate(cycles[cycles[:, 0] < time_s[-1]]):
            axes.axvspan(
                start_s, end_s, color=svg.colour("accent"), alpha=0.09 + 0.12 * (number % 2), linewidth=0
            )
        axes.plot(time_s, magnitude, color=svg.colour("ink"), linewidth=0.9)
        axes.set(xlim=(time_s[0], time_s[-1]), ylabel="m/s²")
        axes.xaxis.set_major_formatter("{x:g} s")
        axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))
        return svg.inline(fig, f"The magnitude of the acceleration in {label}, with each cycle shaded")
