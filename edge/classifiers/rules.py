"""Evaluates a conditional model: each label's rule is an AND of tests `low <= feature <= high`."""

from ..errors import bounded, require
from ..viper import const, micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Call, Compiler

# The plan, and the words of a condition's entry.
_END = const(0)
_LABELS = const(1)
_ENTRIES = const(2)
_LABEL = const(0)
_SLOT = const(1)
_LOW = const(2)
_HIGH = const(3)
_ENTRY_WORDS = const(4)


@micropython.viper
def match(values: ptr32, plan: ptr32, trust: ptr16, scores: ptr16) -> int:
    """A label scores its trust if its rule holds, else 0. Returns the sum of the scores."""
    count = int(plan[_LABELS])
    for label in range(count):
        scores[label] = int(trust[label])
    at = _ENTRIES
    while at < int(plan[_END]):
        value = int(values[int(plan[at + _SLOT])])
        if value < int(plan[at + _LOW]) or value > int(plan[at + _HIGH]):
            scores[int(plan[at + _LABEL])] = 0
        at += _ENTRY_WORDS
    total = 0
    for label in range(count):
        total += int(scores[label])
    return total


def scorer(
    model: "Model", values: ptr32, slots: "list[int]", scores: ptr16, compiler: "Compiler"
) -> "list[Call]":
    count = len(model.labels)
    trust = model.array("trust", "H", count)
    conditions = model.array("conditions", "i", _ENTRY_WORDS * model.spec["classifier"]["conditions"])
    require(max(trust) <= 4096 and all(word >= 0 for word in conditions), "its rules are out of range")
    plan = table([_ENTRIES + len(conditions), count]) + conditions
    for at in range(_ENTRIES, len(plan), _ENTRY_WORDS):
        bounded(plan[at + _LABEL], 0, count - 1, "a rule's label")
        plan[at + _SLOT] = slots[plan[at + _SLOT]]
    return [(compiler(match), values, plan, trust, scores)]
