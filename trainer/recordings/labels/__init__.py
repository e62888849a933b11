"""Labels and people from outside the recordings: a table, a Label Studio export, or their paths."""

from collections.abc import Callable, Sequence

from ..hints import Hints
from ..recording import Recording


def apply_labels(
    recordings: Sequence[Recording], hints: Hints, warn: Callable[[str], None]
) -> list[Recording]:
    return list(recordings)
