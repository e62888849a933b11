"""Scales features to a network's or SVM's 8-bit inputs, and measures their distance from training data."""

from ..errors import require
from ..viper import const, micropython, ptr8, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Call, Compiler

_BIAS = const(1 << 25)

# A feature's entry in the plan of `scale`. The model file has all but the first.
_SLOT = const(0)
_FLOOR = const(1)
_LOW = const(2)
_STEP = const(3)
_ENTRY_WORDS = const(4)
# The plan of `resemble`, and an input's bytes in `ranges`.
_INPUTS = const(0)
_LABELS = const(1)
_LIMITS = const(2)
_LEAST = const(0)
_MOST = const(1)


@micropython.viper
def scale(values: ptr32, plan: ptr32, inputs: ptr16, count: int) -> int:
    """input = (value - low) * 16 // step, within 0 to 255.

    With a floor, the value is first replaced by log2(value + floor) in Q16, to within 0.0003. Values and
    lows are biased and under 2**26, so their difference times 16 is within 2**30.
    """
    for index in range(count):
        entry = _ENTRY_WORDS * index
        value = int(values[int(plan[entry + _SLOT])])
        if int(plan[entry + _FLOOR]) != 0:
            value += int(plan[entry + _FLOOR]) - _BIAS
            if value < 1:
                value = 1
            exponent = 0
            shift = 16
            while shift:
                if value >> (exponent + shift):
                    exponent += shift
                shift >>= 1
            part_q14 = ((value << (30 - exponent)) >> 16) - 16384
            bulge_q14 = (part_q14 * (16384 - part_q14)) >> 14
            value = _BIAS + (exponent << 16) + (part_q14 << 2)
            value += (
                bulge_q14 * (7177 - ((part_q14 * (3878 - ((part_q14 * 1316) >> 14))) >> 14)) + 12288
            ) >> 12
        value = ((value - int(plan[entry + _LOW])) << 4) // int(plan[entry + _STEP])
        if value < 0:
            value = 0
        elif value > 255:
            value = 255
        inputs[index] = value
    return 0


@micropython.viper
def resemble(inputs: ptr16, ranges: ptr8, sums: ptr16, plan: ptr32) -> int:
    """Whether the inputs lie outside the best label's ranges by no more than its limit, in all."""
    best = 0
    for at in range(int(plan[_LABELS])):
        if int(sums[at]) > int(sums[best]):
            best = at
    spare = int(plan[_LIMITS + best])
    at = 2 * int(plan[_INPUTS]) * best
    for index in range(int(plan[_INPUTS])):
        value = int(inputs[index])
        if value < int(ranges[at + _LEAST]):
            spare -= int(ranges[at + _LEAST]) - value
        elif value > int(ranges[at + _MOST]):
            spare -= value - int(ranges[at + _MOST])
        at += 2
    return int(spare >= 0)


def scaling_call(
    model: "Model", values: ptr32, slots: "list[int]", inputs: ptr16, compiler: "Compiler"
) -> "Call":
    scaling, plan = model.array("scaling", "i", 3 * len(slots)), words(_ENTRY_WORDS * len(slots))
    require(min(scaling) >= 0 and max(scaling) < 2 * _BIAS, "its scaling is out of range")
    for index, slot in enumerate(slots):
        entry = _ENTRY_WORDS * index
        plan[entry + _SLOT] = slot
        plan[entry + _FLOOR : entry + _ENTRY_WORDS] = scaling[3 * index : 3 * index + 3]
        require(plan[entry + _STEP], "its scaling is out of range")
    return compiler(scale), values, plan, inputs, len(slots)


def resemblance_call(model: "Model", inputs: ptr16, sums: ptr16, compiler: "Compiler") -> "Call":
    ranges, limits = (
        model.array("ranges", "B", 2 * len(inputs) * len(sums)),
        model.array("limits", "i", len(sums)),
    )
    require(min(limits) >= 0, "its limits are out of range")
    return compiler(resemble), inputs, ranges, sums, table([len(inputs), len(sums)]) + limits
