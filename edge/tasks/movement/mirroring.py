"""Turns a cut so that its features are the same on either wrist or in either pocket, any way up.

Each way of wearing only flips the sign of some axes. So each such axis is flipped until gravity, just before
and just after the cut, lies along it and not against it.
"""

from ...errors import bounded
from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...viper import Compiler
    from .spans import Spans

_NEXT = const(0)
_START = const(1)
_MASK = const(3)


@micropython.viper
def against_gravity(history: ptr16, state: ptr32, axes: int) -> int:
    """A bit for each of the first rows whose three bins before the cut and last three have a negative sum."""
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
    """Negates each row that has an odd number of its axes in `flips`. Plan: rows, then each row's axes.

    Doing so twice restores every value: the lowest, which has no opposite, stays as it is.
    """
    for row in range(int(plan[0])):
        odd = flips & int(plan[row + 1])
        if (odd ^ (odd >> 1) ^ (odd >> 2)) & 1:
            for at in range(row * length, (row + 1) * length):
                history[at] = (65536 - int(history[at])) & 65535
    return 0


def _axes_of(channel: str) -> int:
    """As bits, with x the lowest. Rotation about one axis changes sign with either of the other two."""
    if channel[-2] != "_":
        return 0
    own = 1 << "xyz".index(channel[-1])
    return 7 - own if channel[:-2].endswith("gyr") else own


class Mirrored:
    """Measures `spans` with the first `axes` axes turned. `channels` begin with the accelerometer's."""

    def __init__(self, spans: "Spans", channels: "list[str]", axes: int, compiler: "Compiler") -> None:
        self._spans = spans
        self._axes = bounded(axes, 1, min(3, len(channels)), "the number of mirrored axes")
        self._plan = table([len(channels)] + [_axes_of(name) for name in channels])
        self._against_gravity, self._flip = compiler(against_gravity), compiler(flip)

    def measure(self, history: ptr16, state: ptr32) -> None:
        flips, length = self._against_gravity(history, state, self._axes), state[_MASK] + 1
        self._flip(history, length, self._plan, flips)
        self._spans.measure(history, state)
        self._flip(history, length, self._plan, flips)
