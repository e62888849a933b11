"""Gives features the signs that they would have in one standard way of wearing the sensor.

In that way, the mean acceleration is positive on every axis whose sign depends on the wearing.
"""

from ..frontend.mirror import flips_with
from ..viper import const, micropython, ptr32, table
from .panes import QUOTIENT

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..viper import Call
    from .panes import PanedWorkspace

_BIAS = const(1 << 25)
# The kinds whose sign flips with that of any of their channels.
_ODD = ("mean", "median", "skewness", "corr", "lead")

# An entry has a feature's word in `values`, and the word of a mean that flips it.
_FEATURE = const(0)
_MEAN = const(1)
_ENTRY_WORDS = const(2)


@micropython.viper
def mirror(values: ptr32, plan: ptr32, entry: int, end: int) -> int:
    """Flip each feature whose mean is negative."""
    while entry < end:
        if int(values[int(plan[entry + _MEAN])]) < 32768:
            values[int(plan[entry + _FEATURE])] = 2 * _BIAS - int(values[int(plan[entry + _FEATURE])])
        entry += _ENTRY_WORDS
    return 0


def deciding_axes(kind: str, channels: "list[str]", mirrored: int) -> "list[str]":
    """The axes of acceleration that flip a feature."""
    axes: set[str] = set()
    for name in channels if kind in _ODD else ():
        unit = name[: name[:-2].rfind("_") + 1]
        axes ^= {unit + "acc_" + axis for axis in flips_with(name) if axis in "xyz"[:mirrored]}
    return sorted(axes)


class Mirror:
    """It has to run after every other group."""

    def __init__(self, features: "PanedWorkspace", flips: "list[tuple[int, str]]") -> None:
        self._features = features
        self._plan = table(
            [x for slot, axis in flips for x in (slot, features.panes.channel(axis)[1] + QUOTIENT)]
        )

    def calls(self) -> "list[Call]":
        features = self._features
        return [(features.compiler(mirror), features.values, self._plan, 0, len(self._plan))]
