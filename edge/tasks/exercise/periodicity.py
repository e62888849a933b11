"""Measures how well the motion repeats at each lag, and picks its period.

The measure is the mean absolute difference between the signal and its own past, over all axes together. As
in the YIN pitch detector, it is divided by its mean over the shorter lags. It is near 0 at the period of a
steady motion, and near ONE for motion that does not repeat.
"""

from ...viper import const, micropython, ptr16, ptr32

HOP = const(12)  # bins from one decision to the next
LAGS = const(80)
PANES = const(4)  # the hops that the measure looks back over
ONE = const(256)
SHORTEST = const(4)
_NOISE = const(336)  # 0.1 m/s², in eighths of a count

# The plan of `differ`.
_AXES = const(0)
_MASK = const(1)
_HOP = const(2)
_LAGS = const(3)
_OLDEST = const(4)


@micropython.viper
def differ(panes: ptr32, history: ptr16, plan: ptr32, end: int) -> int:
    """Fills the first pane: for each lag, the summed differences over the hop before bin `end`.

    Every other bin is used, so a sum has at most 6 pairs of 6 axes, and is under 2**22.
    """
    mask = int(plan[_MASK])
    length = mask + 1
    rows = int(plan[_AXES]) * length
    first = end - int(plan[_HOP])
    oldest = int(plan[_OLDEST])
    for lag in range(1, int(plan[_LAGS])):
        total = 0
        at = end - 1
        while at >= first and at - lag >= oldest:
            now = at & mask
            then = (at - lag) & mask
            while now < rows:
                value = int(history[now]) - int(history[then])
                total += value if value > 0 else 0 - value
                now += length
                then += length
            at -= 2
        panes[lag] = total
    return 0


@micropython.viper
def normalise(curve: ptr16, panes: ptr32, seen: int) -> int:
    """Fills `curve` from the panes, and moves them along. `seen` is the number of bins since a restart.

    The panes of a lag sum to under 2**24. Their mean in eighths of a count is under 2**22, which leaves
    room for the sum over the lags, and for the shift by 8.
    """
    shorter = 0
    for lag in range(1, LAGS):
        total = newer = int(panes[lag])
        at = lag + LAGS
        while at < PANES * LAGS:
            value = int(panes[at]) if seen > HOP else 0
            panes[at] = newer
            newer = value
            total += value
            at += LAGS
        pairs = seen - lag
        if pairs > PANES * HOP:
            pairs = PANES * HOP
        value = ONE
        if pairs >= 8 and 5 * pairs >= 3 * lag:
            total = (total << 3) // ((pairs + 1) >> 1) + _NOISE
            shorter += total
            value = (total << 8) // (shorter // lag)
        curve[lag] = value if value < 4 * ONE else 4 * ONE
    curve[0] = ONE
    return 0


@micropython.viper
def period_of(curve: ptr16, margin: int) -> int:
    """The shortest lag whose dip is within `margin` of the deepest, or 0 if the curve has no dip."""
    limit = ONE - 1
    for finding in range(2):
        for lag in range(SHORTEST, LAGS - 1):
            value = int(curve[lag])
            if value <= limit and value <= int(curve[lag - 1]) and value < int(curve[lag + 1]):
                if finding:
                    return lag
                if value + margin < limit:
                    limit = value + margin
    return 0
