"""Classifies features. A scorer is a list of calls that give each label a score in Q12 fixed point.

Its last call returns 0 if the features fit no label. The scores are then smoothed.
"""

from ..errors import InputError, bounded
from ..viper import const, halfwords, micropython, ptr16, ptr32, table, walk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Compiler

# The state of `blend`.
_COUNT = const(0)
_WAS_KNOWN = const(1)


@micropython.viper
def blend(scores: ptr16, latest: ptr16, state: ptr32, keep_q8: int, is_known: int) -> int:
    """Move the scores toward the latest. Returns the index of the highest (the first, on a tie), or -1.

    If the last result was unknown, its scores count for nothing.
    """
    keep_q8 *= int(state[_WAS_KNOWN])
    state[_WAS_KNOWN] = int(is_known != 0)
    best = 0
    for index in range(int(state[_COUNT])):
        value = int(latest[index])
        value += ((int(scores[index]) - value) * keep_q8 + 128) >> 8
        scores[index] = value
        if value > int(scores[best]):
            best = index
    return best if is_known else -1


class Classifier:
    """Reads feature i from `values[slots[i]]`."""

    def __init__(self, model: "Model", values: "ptr32", slots: "list[int]", compiler: "Compiler") -> None:
        count = bounded(len(model.labels), 1, 1024, "the number of labels")
        self._latest = halfwords(count)
        self.scores = halfwords(count)
        kind = model.spec["classifier"]["kind"]
        if kind in ("nn", "svm"):
            from .layers import scorer

        elif kind == "rules" and "rules" in model.spec["classifier"]:
            from .points import scorer
        elif kind == "rules":
            from .rules import scorer
        else:
            raise InputError("there is no classifier %r" % (kind,))
        self._calls = tuple(scorer(model, values, slots, self._latest, compiler))
        self._blend, self._state = compiler(blend), table((count, 1))

    def decide(self, keep_q8: int) -> int:
        """The label's index, or -1 for unknown. `keep_q8` is the weight of the scores so far."""
        is_known = walk(self._calls)
        return self._blend(self.scores, self._latest, self._state, keep_q8, is_known)
