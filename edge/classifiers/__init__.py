"""From features to a label. A scorer gives each label a Q12 score, and the scores are smoothed."""

from ..errors import InputError, whole
from ..viper import halfwords, micropython, ptr16

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..model import Model
    from ..viper import Compiler, ptr32

    class Scorer(Protocol):
        def score(self, scores: ptr16) -> bool:
            """Fill in the scores. False means that the features fit no label."""


@micropython.viper
def blend(scores: ptr16, latest: ptr16, count: int, keep_q8: int) -> int:
    """Move the scores toward the latest, and return the index of the highest: the first, on a tie."""
    best = 0
    for index in range(count):
        value = int(latest[index])
        value += ((int(scores[index]) - value) * keep_q8 + 128) >> 8
        scores[index] = value
        if value > int(scores[best]):
            best = index
    return best


class Classifier:
    """Reads feature i from `values[slots[i]]`."""

    def __init__(self, model: "Model", values: "ptr32", slots: "list[int]", compiler: "Compiler") -> None:
        self._count = whole(len(model.labels), 1, 1024, "the number of labels")
        self._latest = halfwords(self._count)
        self.scores = halfwords(self._count)
        self._blend = compiler(blend)
        self._known = True
        kind = model.spec["classifier"]["kind"]
        self._scorer: Scorer
        if kind in ("nn", "svm"):
            from .layers import Layers

            self._scorer = Layers(model, values, slots, compiler)
        elif kind == "rules":
            from .rules import Rules

            self._scorer = Rules(model, values, slots, compiler)
        else:
            raise InputError("there is no classifier %r" % (kind,))

    def decide(self, keep_q8: int) -> int:
        """The label's index, or -1 for unknown. `keep_q8` is the weight of the scores so far.

        Scores that led to unknown count for nothing afterwards.
        """
        if not self._known:
            keep_q8 = 0
        known = self._known = self._scorer.score(self._latest)
        best = self._blend(self.scores, self._latest, self._count, keep_q8)
        return best if known else -1
