"""Counts what the runtime does for a repetition model."""

from array import array
from collections import Counter
from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from ....edge.model import Model
from ....edge.runtime import Runtime
from ....edge.tasks.repetition.extent import measure
from ....edge.tasks.repetition.similarity import extend
from ....edge.tasks.repetition.warping import CELL_WORDS, COST, DEAD, warp
from ...budget.operations import Work
from ...host.jit import compile_kernel


def repetition_work(model: Model, frames: ArrayLike) -> Work:
    """A second's, on these frames. How many paths stay alive depends on the motion, so this runs the model.

    A bin counts once for each way of wearing that it is matched in, and again for each measured match.
    """
    width, samples = len(model.inputs), array("h", np.asarray(frames, np.int16).tobytes())
    cell_words = CELL_WORDS * len(model.arrays["points"]) // width
    counts: Counter[str] = Counter()

    def counting(kernel: Callable[..., int]) -> Callable[..., int]:
        compiled = compile_kernel(kernel)

        def call(first: Any, *others: Any) -> int:
            result = compiled(first, *others)
            counts["bin"] += 1
            if kernel is not measure:
                costs = np.frombuffer(first, np.int32)[COST:cell_words:CELL_WORDS]
                counts["cell axis"] += width * int(np.count_nonzero(costs < DEAD))
                counts["template"] += model.spec["templates"]
            return result

        return call if kernel in (extend, warp, measure) else compiled

    length = len(samples) // width
    Runtime(model, lambda _: None, compiler=counting).push(samples, length)
    return Counter(
        {f"repetition {name}": round(count * model.rate_hz / length) for name, count in counts.items()}
    )
