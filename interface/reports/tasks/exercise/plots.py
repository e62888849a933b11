"""Draws a stretch of an exercise recording: its acceleration, and its sets and repetitions."""

from collections.abc import Iterable, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.ticker import MaxNLocator

from .....trainer import text
from .....trainer.recordings import Recording
from .....trainer.tasks.exercise.scoring import Event
from ... import svg

COLUMNS = 900


def acceleration(
    axes: Axes, recording: Recording, names: Sequence[str], first_s: float, last_s: float
) -> None:
    rows = slice(*np.searchsorted(recording.time_s, [first_s, last_s]))
    time_s, values = recording.time_s[rows], recording.columns(list(names))[rows]
    step = 1 + len(time_s) // COLUMNS
    for column, ink in zip(values[::step].T, ("ink", "muted", "accent"), strict=True):
        axes.plot(time_s[::step], column, color=svg.colour(ink), linewidth=0.8)
    axes.set(ylabel="m/s²")
    axes.yaxis.set_major_locator(MaxNLocator(4, steps=[1, 2, 5, 10]))


def shade(axes: Axes, repetitions: Iterable[Event], colour: str) -> None:
    for each in repetitions:
        axes.axvspan(
            each["start"], each["end"], color=colour, alpha=0.15 + 0.2 * (each["count"] % 2), linewidth=0
        )


def clock(axes: Axes, first_s: float, last_s: float) -> None:
    axes.set(xlim=(first_s, last_s))
    axes.xaxis.set_major_locator(MaxNLocator(7, steps=[1, 1.2, 3, 6, 10], integer=True))
    axes.xaxis.set_major_formatter(lambda time_s, _: text.clock(time_s))
