"""Conditional models: for each label, an AND of `low <= feature <= high`."""

from ..errors import require, whole
from ..viper import micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Compiler


@micropython.viper
def match(values: ptr32, conditions: ptr32, end: int, trust: ptr16, scores: ptr16, count: int) -> int:
    """A label scores its trust if its rule holds, else 0. Returns the sum of the scores.

    Conditions: (label, value word, low, high).
    """
    for label in range(count):
        scores[label] = int(trust[label])
    at = 0
    while at < end:
        value = int(values[int(conditions[at + 1])])
        if value < int(conditions[at + 2]) or value > int(conditions[at + 3]):
            scores[int(conditions[at])] = 0
        at += 4
    total = 0
    for label in range(count):
        total += int(scores[label])
    return total


class Rules:
    def __init__(self, model: "Model", values: ptr32, slots: "list[int]", compiler: "Compiler") -> None:
        self._values = values
        self._count = len(model.labels)
        self._trust = model.array("trust", "H", self._count)
        conditions = table(model.array("conditions", "i", 4 * model.spec["classifier"]["conditions"]))
        require(
            max(self._trust) <= 4096 and all(word >= 0 for word in conditions), "its rules are out of range"
        )
        for at in range(0, len(conditions), 4):
            whole(conditions[at], 0, self._count - 1, "a rule's label")
            conditions[at + 1] = slots[conditions[at + 1]]
        self._conditions = conditions
        self._match = compiler(match)

    @micropython.native
    def score(self, scores: ptr16) -> bool:
        conditions = self._conditions
        return self._match(self._values, conditions, len(conditions), self._trust, scores, self._count) > 0
