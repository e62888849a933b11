"""Makes test vectors by running the integer runtime on a model's samples, and checks exports against them."""

from array import array
from collections.abc import Callable, Iterable, Sequence
from typing import NamedTuple

import numpy as np

from ...edge.features import BIAS
from ...edge.model import Model
from ...edge.runtime import Runtime
from ..errors import CheckFailed
from .parameters import ONE, Floats, counts_per_unit, measures

TOLERANCE = 0.05
# A value on the edge of an input's step or of the unknown limit may fall either way in floats.
_LEAST_AGREEMENT = 0.9


class Vector(NamedTuple):
    """One decision. `past` is every sample up to it, in SI units, and `scores` are all 0 for unknown."""

    past: Floats
    features: Floats
    previous_scores: Floats
    scores: Floats

    @property
    def label(self) -> int:
        return label_of(self.scores)

    def window(self, length: int) -> Floats:
        """Before the first sample, it repeats. Five places keep every count."""
        return np.asarray(self.past[np.arange(len(self.past) - length, len(self.past)).clip(min=0)].round(5))


def label_of(scores: Floats) -> int:
    return int(scores.argmax()) if scores.any() else -1


def decisions(model: Model, stretches: Iterable["array[int]"]) -> list[Vector]:
    """The model's test vector comes first, then `stretches`, each a stream of its own."""
    return [vector for frames in (model.arrays["test"], *stretches) for vector in replay(model, frames)]


def replay(model: Model, frames: "array[int]") -> list[Vector]:
    width = len(model.inputs)
    samples = np.array(frames).reshape(-1, width) / [counts_per_unit(model, name) for name in model.inputs]
    per_unit = np.array([each.per_unit for each in measures(model)])
    found: list[Vector] = []

    runtime = Runtime(model, lambda _: None)
    features, classifier = runtime.task.features, runtime.task.classifier
    decide = classifier.decide

    def watched(keep_q8: int) -> int:
        index: int = decide(keep_q8)
        steps = np.array([features.values[slot] for slot in features.slots]) - BIAS
        scores = np.array(classifier.scores) / ONE * (index >= 0)
        previous = found[-1].scores if found and keep_q8 else np.zeros(len(scores))
        found.append(Vector(samples[: runtime.position], steps / per_unit, previous, scores))
        return index

    # Not every decision is an event.
    classifier.decide = watched
    runtime.push(frames, len(samples))
    return found


def check(name: str, vectors: Sequence[Vector], scorer: Callable[[Vector], Floats]) -> list[Vector]:
    """The vectors on which the export gives the runtime's label. Too few of them are an error."""
    agreeing = [vector for vector in vectors if label_of(scorer(vector)) == vector.label]
    if not vectors or len(agreeing) < _LEAST_AGREEMENT * len(vectors):
        raise CheckFailed(
            f"the {name} export failed its check: it gives the model's label on only {len(agreeing)} of "
            f"{len(vectors)} test vectors. Nothing was written."
        )
    return agreeing
