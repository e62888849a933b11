"""Converts a chip's bytes to the runtime's frames, correcting for calibration and the chip's mounting."""

from micropython import const

from ...edge.viper import micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .chip import Chip

# A plan begins with the chip's layout. Places are in 16-bit words.
_STRIDE = const(0)
_IS_BIG_ENDIAN = const(1)
_CHANNELS = const(2)
# Then each channel has these. The bias and the gain have 32,768 added.
_PLACE = const(0)
_BIAS = const(1)
_GAIN_Q14 = const(2)
_CHANNEL_WORDS = const(3)


@micropython.viper
def unpack(frames: ptr16, fifo: ptr16, plan: ptr32, width: int, count: int) -> int:
    """A count or a bias is within 2**16, and so is their difference.

    A gain is within 2**15, so each product is within 2**31.
    """
    stride = int(plan[_STRIDE])
    is_big_endian = int(plan[_IS_BIG_ENDIAN])
    end = count * width
    for channel in range(width):
        entry = _CHANNELS + _CHANNEL_WORDS * channel
        at = int(plan[entry + _PLACE])
        gain = int(plan[entry + _GAIN_Q14]) - 32768
        offset = 8192 - int(plan[entry + _BIAS]) * gain
        cell = channel
        while cell < end:
            value = int(fifo[at])
            if is_big_endian:
                value = ((value << 8) | (value >> 8)) & 65535
            value = ((value ^ 32768) * gain + offset) >> 14
            if (value + 32768) >> 16:
                value = 32767 if value > 0 else -32768
            frames[cell] = value
            cell += width
            at += stride
    return 0


class Converter:
    """`axes`, such as `+y-x+z`, gives the chip's axis for each of the model's."""

    def __init__(self, width: int, axes: str, corrected: "list[tuple[int, int]]") -> None:
        self._width = width
        self._axes = axes
        self._corrected = corrected

    def use_layout(self, chip: "Chip") -> None:
        """For the frames that the chip gives from now on. Rotation that it leaves out reads 0."""
        plan = [chip.stride // 2, int(chip.is_big_endian)]
        for channel in range(self._width):
            sign, letter = self._axes[channel % 3 * 2], self._axes[channel % 3 * 2 + 1]
            axis = "xyz".index(letter)
            bias, gain = self._corrected[channel // 3 * 3 + axis]
            at = 0 if chip.gyro_at else 6
            if channel >= 3:
                at, gain = max(chip.gyro_at, 0), chip.gyro_q14 * (chip.gyro_at >= 0)
                bias = (bias * 16384 + chip.gyro_q14 // 2) // chip.gyro_q14
            plan += [at // 2 + axis, bias + 32768, (gain if sign == "+" else -gain) + 32768]
        self._plan = table(plan)

    def convert(self, fifo: memoryview, frames: ptr16, count: int) -> None:
        unpack(frames, fifo, self._plan, self._width, count)  # type: ignore[arg-type]


def corrections(calibration: "dict[str, Any]") -> "list[tuple[int, int]]":
    """The bias and the gain of each of the chip's six axes. Raises an error if they are damaged."""
    biases = calibration.get("acc_bias", [0, 0, 0]) + calibration.get("gyr_bias", [0, 0, 0])
    gains = calibration.get("acc_gain_q14", [16384] * 3) + [16384] * 3
    for axis in range(6):
        if not (-8192 < biases[axis] < 8192 and 8192 < gains[axis] < 24576):
            raise ValueError("out of range")
    return [(int(biases[axis]), int(gains[axis])) for axis in range(6)]
