"""Turns a window so that it looks the same on either wrist, either way up.

Each way of wearing only flips the sign of some axes. So each such axis is flipped until its mean acceleration
is positive, and the classifier has one way of wearing to learn in place of four or eight.
"""

from ....frontend.mirror import flips_with
from ....viper import const, micropython, ptr16, ptr32

# A channel's row, as `features.standardise` fills it.
_MEAN = const(0)
_LEAST = const(2)
_MOST = const(3)
_BINS = const(4)
# The plan has the number of axes that may flip and their rows, and then an entry for each channel.
_END = const(0)
_AXES = const(1)
_AXIS_ROWS = const(2)
_ROW = const(0)
_FLIPS_WITH = const(1)  # a bit for each axis, with x the lowest
_ENTRY_WORDS = const(2)
_IS_ODD = const(0b10010110)  # bit n says whether n has an odd number of bits


@micropython.viper
def mirror(scores: ptr16, plan: ptr32, count: int) -> int:
    """Flips each row of `count` bins that flips with an odd number of the axes whose mean is negative."""
    flips = 0
    for axis in range(int(plan[_AXES])):
        flips |= int(int(scores[int(plan[_AXIS_ROWS + axis])]) < 32768) << axis
    entry = _AXIS_ROWS + int(plan[_AXES])
    while entry < int(plan[_END]):
        if (_IS_ODD >> (flips & int(plan[entry + _FLIPS_WITH]))) & 1:
            at = int(plan[entry + _ROW])
            least = int(scores[at + _LEAST])
            scores[at + _MEAN] = 65535 - int(scores[at + _MEAN])
            scores[at + _LEAST] = 65535 - int(scores[at + _MOST])
            scores[at + _MOST] = 65535 - least
            at += _BINS
            end = at + count
            while at < end:
                scores[at] = 511 - int(scores[at])
                at += 1
        entry += _ENTRY_WORDS
    return flips


def plan_for(channels: "list[str]", axes: "list[str]", length: int) -> "list[int]":
    plan = [len(axes)] + [channels.index(name) * length for name in axes]
    for index, name in enumerate(channels):
        plan += [index * length, sum(1 << "xyz".index(axis) for axis in flips_with(name))]
    return [1 + len(plan)] + plan
