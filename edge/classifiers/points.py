"""Evaluates rules that give points. Each is an AND of tests `low <= feature <= high`, for one label."""

from ..errors import bounded, require
from ..viper import const, halfwords, micropython, ptr16, ptr32, table
from .layers import activate

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Call, Compiler

# A lead of this many points makes a label e times as likely. A sum for the softmax is in Q9.
POINTS_A_UNIT = const(16)
MOST_POINTS = const(2047)
_TO_Q9 = const(5)
_SOFTMAX = const(4)

# The plan, a rule's entry, and each of the tests that follow that entry.
_END = const(0)
_RULES = const(1)
_NEXT_RULE = const(0)
_LABEL = const(1)
_POINTS = const(2)
_TESTS = const(3)
_SLOT = const(0)
_LOW = const(1)
_HIGH = const(2)
_TEST_WORDS = const(3)


@micropython.viper
def add_points(values: ptr32, plan: ptr32, sums: ptr16, count: int) -> int:
    """Sum the points of the rules that hold, for each label.

    No label's rules have more than MOST_POINTS in all, so a sum fits 16 bits.
    """
    for at in range(count):
        sums[at] = 0
    rule = _RULES
    while rule < int(plan[_END]):
        end = int(plan[rule + _NEXT_RULE])
        at = rule + _TESTS
        while at < end:
            value = int(values[int(plan[at + _SLOT])])
            if value < int(plan[at + _LOW]) or value > int(plan[at + _HIGH]):
                break
            at += _TEST_WORDS
        if at == end:
            at = int(plan[rule + _LABEL])
            sums[at] = int(sums[at]) + (int(plan[rule + _POINTS]) << _TO_Q9)
        rule = end
    return 0


@micropython.viper
def reaches(sums: ptr16, first: int, count: int, least: int) -> int:
    for at in range(first, count):
        if int(sums[at]) >> _TO_Q9 >= least:
            return 1
    return 0


def scorer(
    model: "Model", values: ptr32, slots: "list[int]", scores: ptr16, compiler: "Compiler"
) -> "list[Call]":
    about, count = model.spec["classifier"], len(model.labels)
    rules = model.array("rules", "H", 3 * about["rules"])
    conditions = model.array("conditions", "i", 3 * about["conditions"])
    require(
        min(conditions) >= 0 and 3 * sum(rules[at] for at in range(2, len(rules), 3)) == len(conditions),
        "its rules are out of range",
    )
    plan, totals, first = table([0]), [0] * count, 0
    for at in range(0, len(rules), 3):
        label, points, tests = rules[at : at + 3]
        totals[label] = bounded(totals[label] + points, 0, MOST_POINTS, "a label's points")
        plan.extend(table([len(plan) + _TESTS + _TEST_WORDS * tests, label, points]))
        for _ in range(tests):
            feature, low, high = conditions[first : first + _TEST_WORDS]
            plan.extend(table([slots[feature], low, high]))
            first += _TEST_WORDS
    plan[_END] = len(plan)
    sums = halfwords(count)
    return [
        (compiler(add_points), values, table(plan), sums, count),
        (compiler(activate), sums, scores, count, _SOFTMAX),
        (compiler(reaches), sums, 0, count, bounded(about["least"], 1, MOST_POINTS, "the least points")),
    ]
