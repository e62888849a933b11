"""Evaluates a network or an SVM as a chain of layers that ends in a softmax.

A linear SVM is one dense layer. An RBF SVM is a layer of kernel values and then a dense layer, one label
against the rest. Sums are Q9 plus 32,768 on their way to `activate`; activations run from 0 to 4,096.
"""

from ..errors import bounded, require
from ..viper import THUMB, const, halfwords, micropython, ptr8, ptr16, ptr32, table
from .inputs import resemblance_call, scaling_call

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Call, Compiler, Kernel

_OFFSET_BIAS = const(1 << 29)

_RELU = const(0)
_SIGMOID = const(1)
_TANH = const(2)
_DECAY = const(3)
_SOFTMAX = const(4)
_ACTIVATIONS = ("relu", "sigmoid", "tanh", "rbf", "softmax")

# A layer's plan begins with these.
_INPUTS = const(0)
_UNITS = const(1)
_SHIFT = const(2)
# A dense layer's goes on with its zero point, its largest output and each unit's offset.
_ZERO = const(3)
_LARGEST = const(4)
_OFFSETS = const(5)
# An RBF layer's goes on with the distance at which it saturates, and gamma.
_FARTHEST = const(3)
_GAMMA = const(4)


@micropython.viper
def dense(weights: ptr16, inputs: ptr16, out: ptr16, plan: ptr32) -> int:
    """Each unit's weighted sum of the inputs, shifted and clipped.

    Weights are stored plus 32,768. The trainer scales each layer so that |offset| + sum(|weight|) * largest
    input is under 2**31.
    """
    count = int(plan[_INPUTS])
    zero = 32768
    at = 0
    for unit in range(int(plan[_UNITS])):
        total = int(plan[_OFFSETS + unit]) - _OFFSET_BIAS
        index = 0
        while index < count:
            total += (int(weights[at + index]) - zero) * int(inputs[index])
            index += 1
        at += count
        total >>= int(plan[_SHIFT])
        if total < 0 - int(plan[_ZERO]):
            total = 0 - int(plan[_ZERO])
        elif total > int(plan[_LARGEST]) - int(plan[_ZERO]):
            total = int(plan[_LARGEST]) - int(plan[_ZERO])
        out[unit] = total + int(plan[_ZERO])
    return 0


@micropython.viper
def distances(vectors: ptr8, inputs: ptr16, out: ptr16, plan: ptr32) -> int:
    """gamma * |input - vector|², Q12.

    4,096 squares of bytes sum to under 2**28, and the cap keeps the product with gamma under 2**30.
    """
    count = int(plan[_INPUTS])
    at = 0
    for unit in range(int(plan[_UNITS])):
        total = 0
        index = 0
        while index < count:
            value = int(vectors[at + index]) - int(inputs[index])
            total += value * value
            index += 1
        at += count
        if total > int(plan[_FARTHEST]):
            total = int(plan[_FARTHEST])
        out[unit] = (total * int(plan[_GAMMA])) >> int(plan[_SHIFT])
    return 0


@micropython.viper
def activate(values: ptr16, out: ptr16, count: int, kind: int) -> int:
    """Every curve comes from exp(-x), computed in Q15 to within 0.0002. Returns the largest value's index.

    tanh is stored as (tanh + 1) / 2, which is the sigmoid of twice the sum.
    """
    best = 0
    if kind == _SOFTMAX:
        for index in range(count):
            if int(values[index]) > int(values[best]):
                best = index
    peak = int(values[best])
    total = 0
    for index in range(count):
        value = int(values[index])
        x_q12 = value
        if kind == _SOFTMAX:
            x_q12 = (peak - value) << 3
        elif kind != _DECAY:
            x_q12 = (value - 32768) << 3
            if x_q12 < 0:
                x_q12 = 0 - x_q12
            if kind == _TANH:
                x_q12 <<= 1
        decay_q15 = 0
        if x_q12 < 49152:
            halvings_q15 = (x_q12 * 23637) >> 11
            part_q15 = halvings_q15 & 32767
            decay_q15 = 7577 - ((part_q15 * 1293) >> 15)
            decay_q15 = 22668 - ((part_q15 * decay_q15) >> 15)
            decay_q15 = (32768 - ((part_q15 * decay_q15) >> 15)) >> (halvings_q15 >> 15)
        if kind == _SOFTMAX:
            total += decay_q15
            out[index] = decay_q15
        elif kind == _DECAY:
            out[index] = (decay_q15 + 4) >> 3
        elif value < 32768:
            out[index] = 4096 - (4096 << 15) // (32768 + decay_q15)
        else:
            out[index] = (4096 << 15) // (32768 + decay_q15)
    if kind == _SOFTMAX:
        for index in range(count):
            out[index] = ((int(out[index]) << 12) + (total >> 1)) // total
    return best


if THUMB:
    from ..thumb.layers import dense


def scorer(
    model: "Model", values: ptr32, slots: "list[int]", scores: ptr16, compiler: "Compiler"
) -> "list[Call]":
    count = bounded(len(slots), 1, 4096, "the number of features")
    source = inputs = halfwords(count)
    calls = [scaling_call(model, values, slots, inputs, compiler)]
    kind = _RELU
    for index, layer in enumerate(model.spec["classifier"]["layers"]):
        require(kind != _SOFTMAX, "only the last layer can be a softmax")
        kind = _ACTIVATIONS.index(layer["activation"])
        units = bounded(layer["units"], 1, 65535, "a layer's size")
        shift = bounded(layer["shift"], 0, 30, "a layer's shift")
        name = "weights%d" % index
        kernel: Kernel = dense
        if kind == _DECAY:
            require(3 <= shift <= 14 and index == 0, "its RBF layer is out of range")
            kernel = distances
            weights = model.array(name, "B", units * count)
            gamma = bounded(layer["gamma"], 1, 65535, "gamma")
            plan = table([count, units, shift, (49152 << shift) // gamma + 1, gamma])
        else:
            weights = model.array(name, "H", units * count)
            offsets = model.array("offsets%d" % index, "i", units)
            require(min(offsets) >= 0, "its offsets are out of range")
            plan = table([count, units, shift] + ([0, 4096] if kind == _RELU else [32768, 65535])) + offsets
        out = halfwords(units)
        calls.append((compiler(kernel), weights, source, out, plan))
        if kind != _RELU:
            calls.append((compiler(activate), out, scores if kind == _SOFTMAX else out, units, kind))
        source, count = out, units
    require(kind == _SOFTMAX and count == len(model.labels), "the last layer must score each label")
    return calls + [resemblance_call(model, inputs, source, compiler)]
