"""What each label looked like in training, so that motion unlike it can be called unknown."""

from typing import Any

import numpy as np
from numpy.typing import NDArray

from ..truth import Indices

_RANGE_PERCENTILES = (1, 99)
_LIMIT_PERCENTILE = 99
# New people lie further out than the people trained on, and should still be recognised.
_LIMIT_FACTOR = 2.0
_LIMIT_PER_FEATURE = 1.5


def familiar_ranges(inputs: NDArray[np.uint8], labels: Indices, reject: bool) -> dict[str, NDArray[Any]]:
    """Each label's range on each input, and how far outside them a window may lie in all."""
    ranges, limits = [], []
    for label in range(labels.max() + 1):
        own = inputs[labels == label].astype(np.int32)
        low, high = np.percentile(own, _RANGE_PERCENTILES, axis=0, method="nearest")
        outside = ((low - own).clip(min=0) + (own - high).clip(min=0)).sum(axis=1)
        limit = (
            _LIMIT_FACTOR * np.percentile(outside, _LIMIT_PERCENTILE) + _LIMIT_PER_FEATURE * inputs.shape[1]
        )
        ranges.append(np.column_stack([low, high]))
        limits.append(limit if reject else 255 * inputs.shape[1])
    return {"ranges": np.array(ranges, dtype=np.uint8), "limits": np.array(limits, dtype=np.int32)}
