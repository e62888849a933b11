"""Lowers each exercise's bar until no recording of the background opens a set."""

from array import array
from collections.abc import Sequence

import numpy as np
from numpy.typing import NDArray

from ....edge.frontend.replay import play
from ....edge.model import Model
from ....edge.runtime import Runtime
from ....edge.tasks.repetition.evidence import Evidence
from ....edge.tasks.repetition.warping import ONE
from ...host.feed import feed_for
from ...host.jit import compile_kernel
from ...recordings import Recording
from ..background import with_inputs
from ..base import Progress

_MARGIN = 0.9  # for background that training did not see
_LOWEST_BAR = 0.08  # few real repetitions are nearer than this to their template
_STRICT_BAR = 0.3


class _Witness(Evidence):
    """Notes the matches of each would-be set, and never finds them enough."""

    def __init__(self) -> None:
        super().__init__([])
        self.runs: list[list[tuple[int, int]]] = []

    def reset(self) -> None:
        self.runs.append([])

    def add(self, template: int, distance: int) -> None:
        self.runs[-1].append((template, distance))


def bars_against(
    model: Model,
    exercises: Sequence[str],
    background: Sequence[Recording],
    warnings: list[str],
    progress: Progress,
) -> NDArray[np.uint16]:
    """Each template's bar. `exercises` names the exercise of each template."""
    runs: dict[str, list[list[int]]] = {name: [] for name in exercises}
    for done, recording in enumerate(background, 1):
        runtime = Runtime(model, lambda _: None, compiler=compile_kernel)
        runtime.task.evidence = witness = _Witness()
        play(runtime, feed_for(model, with_inputs(recording, model.inputs)), len(model.inputs))
        for run in witness.runs:
            runs[exercises[run[0][0]]].append([distance for _, distance in run])
        progress("Matching the background", done, len(background))
    bars = {
        name: _lowered(bar, runs[name])
        for name, bar in dict(zip(exercises, model.arrays["bars"], strict=True)).items()
    }
    for name, bar in bars.items():
        if any(_opens(run, bar) for run in runs[name]):
            warnings.append(
                f"the background holds motion that cannot be told from {name}, and still gives events. "
                "Leave out any recording in which that exercise is done"
            )
        elif bar < _STRICT_BAR * ONE:
            warnings.append(
                f"the background holds motion much like {name}, so only sets that are very close to its "
                "templates will count"
            )
    return np.array([bars[name] for name in exercises], np.uint16)


def _lowered(usual: int, runs: Sequence[list[int]]) -> int:
    lowest, bar = round(_LOWEST_BAR * ONE), usual
    for run in runs:
        while bar > lowest and _opens(run, bar):
            bar -= 1
    return usual if bar == usual else max(lowest, round(_MARGIN * bar))


def _opens(distances: Sequence[int], bar: int) -> bool:
    evidence = Evidence(array("H", [bar]))
    for distance in distances:
        evidence.add(0, distance)
    return evidence.is_enough
