"""Plots a few seconds of a signal, before and after the runtime's own median filter."""

from array import array
from collections.abc import Sequence

import numpy as np
from markupsafe import Markup
from matplotlib.ticker import MaxNLocator
from numpy.typing import NDArray

from ....edge.description import Description
from ....edge.frontend.signals import Signals
from ....edge.viper import unchanged
from ....trainer.host.feed import UNITS, resampled, sensor_type
from ....trainer.recordings import Recording
from .. import svg
from .selection import main_channels
from .timeline import axis_name

_MODEL_RATE_HZ = 50
_FILTER_S = 0.2  # ten samples at 50 Hz


def median_filtered(frames: NDArray[np.int16], channels: Sequence[str], size: int) -> NDArray[np.int64]:
    """What the front end of a model with `--filter median:SIZE` makes of these frames."""
    spec: Description = {"inputs": list(channels), "filters": [("median", size)], "gravity": {"gain_q12": 1}}
    # Plain Python is done with so few samples before numba would have compiled.
    signals = Signals(spec, list(channels), len(frames) + size, unchanged)
    signals.take(array("h", frames.tobytes()), 0, len(frames))
    signals.derive()
    ring = np.array(signals.ring, dtype=np.int64) - 32768
    return np.stack([ring[signals.row(name) :][: len(frames)] for name in channels], axis=1)


def raw_and_filtered(excerpt: Recording, seconds: float, about: str) -> tuple[int, Markup]:
    """The filter's length, and a plot of the axis that moves most, for each sensor."""
    rate_hz = int(np.clip(round(excerpt.rate_hz), 1, _MODEL_RATE_HZ))
    size = max(3, round(_FILTER_S * rate_hz))
    candidates = main_channels([excerpt])
    spread = excerpt.columns(candidates).std(axis=0, dtype=np.float64).reshape(-1, 3)
    channels = [candidates[3 * sensor + axis] for sensor, axis in enumerate(spread.argmax(axis=1))]
    runs = resampled(excerpt, channels, rate_hz)

    height = 26 + 84 * len(channels)
    with svg.figure(300, height) as fig:
        rows = fig.subplots(len(channels), sharex=True, squeeze=False)[:, 0]
        fig.subplots_adjust(left=0.11, right=0.97, bottom=20 / height, top=1 - 18 / height, hspace=0.42)
        for position, frames in runs:
            time_s = (position + np.arange(len(frames))) / rate_hz
            filtered = median_filtered(frames, channels, size)
            for axes, name, before, after in zip(rows, channels, frames.T, filtered.T, strict=True):
                scale = UNITS[sensor_type(name)]["counts_per_unit"]
                axes.plot(time_s, before / scale, color=svg.colour("muted"), linewidth=0.7, alpha=0.8)
                axes.plot(time_s, after / scale, color=svg.colour("accent"), linewidth=1.7)
        for axes, name in zip(rows, channels, strict=True):
            axes.set_title(axis_name(name), loc="left", size=11, pad=4, color=svg.colour("muted"))
            axes.yaxis.set_major_locator(MaxNLocator(3, steps=[1, 2, 5, 10]))
            axes.grid(axis="y")
            axes.spines["bottom"].set_visible(False)
        rows[-1].set_xlim(0, seconds)
        rows[-1].xaxis.set_major_formatter("{x:g} s")
        return size, svg.inline(fig, f"{' and '.join(channels)} of {about}, raw and after a median filter")
