"""Features to the 8-bit inputs of a network or SVM, and how far those lie from what training saw."""

from ..errors import require, whole
from ..viper import const, halfwords, micropython, ptr8, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Compiler

_BIAS = const(1 << 25)


@micropython.viper
def scale(values: ptr32, slots: ptr32, scaling: ptr32, inputs: ptr16, count: int) -> int:
    """input = (value - low) * 16 // step, within 0 to 255. Scaling: (floor, low, step) for each feature.

    With a floor, the value is first replaced by log2(value + floor) in Q16, to within 0.0003. Values and
    lows are biased and under 2**26, so their difference times 16 is within 2**30.
    """
    for index in range(count):
        value = int(values[int(slots[index])])
        word = 3 * index
        if int(scaling[word]) != 0:
            value += int(scaling[word]) - _BIAS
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
        value = ((value - int(scaling[word + 1])) << 4) // int(scaling[word + 2])
        if value < 0:
            value = 0
        elif value > 255:
            value = 255
        inputs[index] = value
    return 0


@micropython.viper
def strangeness(inputs: ptr16, ranges: ptr8, first: int, count: int) -> int:
    """How far the inputs lie outside one label's (low, high) ranges, summed."""
    total = 0
    for index in range(count):
        value = int(inputs[index])
        if value < int(ranges[first]):
            total += int(ranges[first]) - value
        elif value > int(ranges[first + 1]):
            total += value - int(ranges[first + 1])
        first += 2
    return total


class Inputs:
    def __init__(self, model: "Model", values: ptr32, slots: "list[int]", compiler: "Compiler") -> None:
        self.count = whole(len(slots), 1, 4096, "the number of features")
        self._values = values
        self._slots = table(slots)
        self._scaling = model.array("scaling", "i", 3 * self.count)
        for index, word in enumerate(self._scaling):
            require((index % 3 == 2) <= word < 2 * _BIAS, "its scaling is out of range")
        self._ranges = model.array("ranges", "B", 2 * self.count * len(model.labels))
        self._limits = model.array("limits", "i", len(model.labels))
        self.out = halfwords(self.count)
        self._scale = compiler(scale)
        self._strangeness = compiler(strangeness)

    def update(self) -> None:
        self._scale(self._values, self._slots, self._scaling, self.out, self.count)

    def resemble(self, label: int) -> bool:
        count = self.count
        return self._strangeness(self.out, self._ranges, 2 * count * label, count) <= self._limits[label]
