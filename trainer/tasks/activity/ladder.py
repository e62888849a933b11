"""Lists the models that are worth trying within a budget, and chooses among them.

They are sized for a fixed ladder of budgets, and the user's budget only cuts the ladder off. A model is
never replaced by one that scores worse. So a larger budget never gives a worse validation score.
"""

import math
from collections.abc import Callable, Sequence
from dataclasses import replace

import numpy as np
from numpy.typing import NDArray

from ...budget.sizing import Candidate, Sizing, memory_limit
from ...classifiers.family import Family
from ...validation.truth import Indices

# Each rung is this far above the smallest budget that works, most of which no choice of model can save.
_EXTRAS_MS = (0, *(0.1 * 2**step for step in range(11)), math.inf)
# Several challengers get their chance on the same few people, so one standard error would let luck through.
_STANDARD_ERRORS = 2

Candidates = list[Candidate[Family]]
Right = NDArray[np.bool_]
# Which held-out windows a candidate gets right. None if the function finds it hopeless on the first of them.
Validate = Callable[[Candidate[Family], Callable[[Right], bool]], Right | None]


def rungs_ms(least_ms: float) -> list[float]:
    return [least_ms + extra_ms for extra_ms in _EXTRAS_MS]


def candidates(
    sizer: Sizing, window: int, families: Sequence[Family], rankings: Sequence[Sequence[int]]
) -> tuple[Candidates, Candidates]:
    """The candidates up to the standard model, and those that follow it. Each list is cheapest rung first.

    The first family and ranking make the standard model. The others seldom win, so they challenge only at its
    own size. Smaller models take the last ranking, which weighs what features cost.
    """
    small: Candidates = []
    challengers: Candidates = []
    least_ms = {family: sizer.least_ms([family]) for family in families}
    standard = _EXTRAS_MS.index(families[0].standard_ms)
    for number, rung_ms in enumerate(rungs_ms(min(least_ms.values()))):
        if rung_ms > sizer.budget_ms:
            break
        able = [family for family in families if least_ms[family] <= rung_ms]
        rung = replace(sizer, budget_ms=rung_ms, memory_bytes=memory_limit(window, rung_ms))
        if number < standard:
            small.append(rung.plan(able[0], rankings[-1]))
        elif number > standard:
            challengers.append(rung.plan(able[0], rankings[0]))
        else:
            small.append(rung.plan(able[0], rankings[0]))
            challengers += [rung.plan(able[0], ranking) for ranking in rankings[1:]]
            challengers += [rung.plan(family, rankings[-1]) for family in able[1:]]
    return small, challengers


def climb(
    small: Candidates, challengers: Candidates, validate: Validate, people: Indices
) -> Candidate[Family]:
    """The best of `small`, unless a challenger beats the best so far by more than noise.

    Up to the standard size, a smaller model has to be better and not just as good: validation sees too few
    people to show all that it would lose. `people` says whose each held-out window is.
    """
    best, right = small[-1], np.zeros(len(people), dtype=bool)

    def cannot_win(first: Right) -> bool:
        return bool((~first).sum() >= (~right).sum())

    def is_behind(first: Right) -> bool:
        return 3 * len(first) >= len(right) and bool(first.sum() <= right[: len(first)].sum())

    for candidate in reversed(small):
        if (
            not right.all()
            and (own := validate(candidate, cannot_win)) is not None
            and own.sum() > right.sum()
        ):
            best, right = candidate, own
    for candidate in challengers:
        if (
            not right.all()
            and (own := validate(candidate, is_behind)) is not None
            and is_clearly_better(own, right, people)
        ):
            best, right = candidate, own
    return best


def is_clearly_better(right: Right, other: Right, people: Indices) -> bool:
    """Whether the lead is more than noise, both from window to window and from person to person."""
    gain = right.astype(np.float64) - other
    group = np.unique(people, return_inverse=True)[1]
    surprises = np.bincount(group, gain - gain.mean())
    between_people = (surprises**2).sum() * len(surprises) / max(len(surprises) - 1, 1)
    return bool(gain.sum() > _STANDARD_ERRORS * math.sqrt(max((gain**2).sum(), between_people)))
