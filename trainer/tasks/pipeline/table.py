"""The base of each task's table of examples."""

from collections.abc import Sequence
from dataclasses import dataclass, fields
from typing import Any, Self

import numpy as np
from numpy.typing import NDArray

from ...validation.truth import Indices


@dataclass(frozen=True)
class ExampleTable:
    """Every field is an array whose first axis is the example. A label is an index into `spec["labels"]`."""

    features: NDArray[np.int32]
    label: Indices

    def __len__(self) -> int:
        return len(self.label)

    def __getitem__(self, rows: NDArray[Any]) -> Self:
        return type(self)(*(getattr(self, field.name)[rows] for field in fields(self)))

    @classmethod
    def joined(cls, parts: Sequence[Self]) -> Self:
        return cls(*(np.concatenate([getattr(part, field.name) for part in parts]) for field in fields(cls)))
