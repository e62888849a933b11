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


@micropython.viper
def add_points(values: ptr32, plan: ptr32, sums: ptr16, count: int) -> int:
    """Plan: length, then for each rule its end, label and points, and (value word, low, high) for each test.

    No label's rules have more than MOST_POINTS in all, so a sum fits 16 bits.
    """
    for at in range(count):
        sums[at] = 0
    rule = 1
    while rule < int(plan[0]):
        end = int(plan[rule])
        at = rule + 3
        while at < end:
            value = int(values[int(plan[at])])
            if value < int(plan[at + 1]) or value > int(plan[at + 2]):
                break
            at += 3
        if at == end:
            at = int(plan[rule + 1])
            sums[at] = int(sums[at]) + (int(plan[rule + 2]) << _TO_Q9)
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
        plan.extend(table([len(plan) + 3 + 3 * tests, label, points]))
        for _ in range(tests):
            plan.extend(table([slots[conditions[first]], conditions[first + 1], conditions[first + 2]]))
            first += 3
    plan[0] = len(plan)
    sums = halfwords(count)
    return [
        (compiler(add_points), values, table(plan), sums, count),
        (compiler(activate), sums, scores, count, _SOFTMAX),
        (compiler(reaches), sums, 0, count, bounded(about["least"], 1, MOST_POINTS, "the least points")),
    ]
