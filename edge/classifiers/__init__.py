"""Classifies features. A scorer is a list of calls that give each label a score in Q12 fixed point.

Its last call returns 0 if the features fit no label. The scores are then smoothed.
"""

from ..errors import InputError, bounded
from ..viper import address, halfwords, micropython, ptr16, ptr32, release, table, walk

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Compiler


@micropython.viper
def blend(scores: ptr16, latest: ptr16, state: ptr32, keep_q8: int, is_known: int) -> int:
    """Move the scores toward the latest. Returns the index of the highest (the first, on a tie), or -1.

    State: the number of labels, and whether the last result was known. If not, its scores count for nothing.
    """
    keep_q8 *= int(state[1])
    state[1] = int(is_known != 0)
    best = 0
    for index in range(int(state[0])):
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
        latest = halfwords(count)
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
        self._kept = latest, table((count, 1))
        # The steps of `decide`, for a task that takes them itself.
        self.steps = (
            tuple(scorer(model, values, slots, latest, compiler)),
            compiler(blend),
            address(self.scores),
            address(latest),
            address(self._kept[1]),
        )
        for name in ("classifiers.points", "classifiers.layers", "classifiers.inputs", "thumb.layers"):
            release(name)

    @micropython.native
    def decide(self, keep_q8: int) -> int:
        """The label's index, or -1 for unknown. `keep_q8` is the weight of the scores so far."""
        calls, smooth, scores, latest, state = self.steps
        return smooth(scores, latest, state, keep_q8, walk(calls))
