"""Evaluates a conditional model: each label's rule is an AND of tests `low <= feature <= high`."""

from ..errors import bounded, require
from ..viper import micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Call, Compiler


@micropython.viper
def match(values: ptr32, plan: ptr32, trust: ptr16, scores: ptr16) -> int:
    """A label scores its trust if its rule holds, else 0. Returns the sum of the scores.

    Plan: length, labels, then (label, value word, low, high) for each condition.
    """
    count = int(plan[1])
    for label in range(count):
        scores[label] = int(trust[label])
    at = 2
    while at < int(plan[0]):
        value = int(values[int(plan[at + 1])])
        if value < int(plan[at + 2]) or value > int(plan[at + 3]):
            scores[int(plan[at])] = 0
        at += 4
    total = 0
    for label in range(count):
        total += int(scores[label])
    return total


def scorer(
    model: "Model", values: ptr32, slots: "list[int]", scores: ptr16, compiler: "Compiler"
) -> "list[Call]":
    count = len(model.labels)
    trust = model.array("trust", "H", count)
    conditions = model.array("conditions", "i", 4 * model.spec["classifier"]["conditions"])
    require(max(trust) <= 4096 and all(word >= 0 for word in conditions), "its rules are out of range")
    plan = table([2 + len(conditions), count]) + conditions
    for at in range(2, len(plan), 4):
        bounded(plan[at], 0, count - 1, "a rule's label")
        plan[at + 1] = slots[plan[at + 1]]
    return [(compiler(match), values, plan, trust, scores)]
