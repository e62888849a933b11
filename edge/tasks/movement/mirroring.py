"""Turns a cut so that its features are the same on either wrist or in either pocket, any way up.

Each way of wearing only flips the sign of some axes. So each such axis is flipped until gravity, just before
and just after the cut, lies along it and not against it.
"""

from ...errors import bounded
from ...frontend.bins import ORIGIN
from ...frontend.mirror import flips_with
from ...viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...viper import Compiler

_NEXT = const(0)
_START = const(1)
_MASK = const(3)

# The words of the plan.
_ROWS = const(0)
_AXES = const(1)  # from here on, for each row, a bit for each axis that flips it; x is the lowest


@micropython.viper
def against_gravity(history: ptr16, state: ptr32, axes: int) -> int:
    """A bit for each axis whose sum is negative, over the three bins before the cut and the latest three."""
    mask = int(state[_MASK])
    flips = 0
    for axis in range(axes):
        total = 0
        for back in range(6):
            at = int(state[_START]) - 1 - back if back < 3 else int(state[_NEXT]) + 2 - back
            total += int(history[axis * (mask + 1) + ((at if at > int(ORIGIN) else int(ORIGIN)) & mask)])
        if total < 6 * 32768:
            flips |= 1 << axis
    return flips


@micropython.viper
def flip(history: ptr16, length: int, plan: ptr32, flips: int) -> int:
    """Negates each row that has an odd number of its axes in `flips`.

    Doing so twice restores every value: the lowest, which has no opposite, stays as it is.
    """
    for row in range(int(plan[_ROWS])):
        odd = flips & int(plan[_AXES + row])
        if (odd ^ (odd >> 1) ^ (odd >> 2)) & 1:
            for at in range(row * length, (row + 1) * length):
                history[at] = (65536 - int(history[at])) & 65535
    return 0


class Mirror:
    """Turns the history upright for one cut, and back again. `channels` begin with the accelerometer's."""

    def __init__(self, channels: "list[str]", axes: int, compiler: "Compiler") -> None:
        self._axes = bounded(axes, 1, min(3, len(channels)), "the number of mirrored axes")
        bits = [sum(1 << "xyz".index(axis) for axis in flips_with(name)) for name in channels]
        self._plan = words(_AXES) + table(bits)
        self._plan[_ROWS] = len(channels)
        self._flips = 0
        self._against_gravity, self._flip = compiler(against_gravity), compiler(flip)

    def turn(self, history: ptr16, state: ptr32) -> None:
        self._flips = self._against_gravity(history, state, self._axes)
        self._flip(history, state[_MASK] + 1, self._plan, self._flips)

    def turn_back(self, history: ptr16, state: ptr32) -> None:
        self._flip(history, state[_MASK] + 1, self._plan, self._flips)
