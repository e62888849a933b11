"""What the trainer needs from each kind of classifier."""

from collections.abc import Callable
from dataclasses import dataclass
from typing import Any, Protocol

import numpy as np
from numpy.typing import NDArray

from ...edge.description import ClassifierDescription
from ..budget.sizing import Sizable
from ..options import ClassifierOptions
from ..validation.truth import Indices


@dataclass(frozen=True)
class Rows:
    """Training rows. Every label from 0 to `labels.max()` occurs. A fold holds whole people, if it can."""

    names: list[str]
    features: NDArray[np.int32]
    labels: Indices
    folds: Indices | None = None


@dataclass(frozen=True)
class Fitted:
    """An integer classifier, and the float one that it was rounded from."""

    used: list[int]  # which of the offered features it reads
    classifier: ClassifierDescription
    arrays: dict[str, NDArray[Any]]
    float_arrays: dict[str, NDArray[np.float32]]
    float_labels: Callable[[NDArray[np.int32]], Indices]


class Family(Sizable, Protocol):
    name: str
    # The budget, above the smallest that works, up to which its accuracy rose on every data set.
    standard_ms: float

    def __init__(self, options: ClassifierOptions) -> None: ...

    def fit(self, rows: Rows, size: int) -> Fitted: ...
