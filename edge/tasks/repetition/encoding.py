"""Encodes a bin as a point, which has one value for each input. A template is a sequence of such points."""

from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16

ZERO = const(1024)  # the bias of a point's values


@micropython.viper
def encode(point: ptr16, history: ptr16, mask: int, number: int, width: int, has_gyro: int) -> int:
    """Write bin `number` to `point`. Each value is within ±1,023, plus ZERO.

    The history has a row for each input. If `has_gyro` is 1, every second sensor is a gyroscope. Then
    acceleration is scaled to a length of 128, so that only its direction counts. Rotation is smoothed and
    compressed to 256 ω / sqrt(|ω| + 0.4) in rad/s, so that a fast repetition looks much like a slow one.
    Without a gyroscope, 1 g is 256.

    The encoded acceleration is also written back to the history, where other kernels read it as the posture.
    """
    cell = number & mask
    before = (number - int(number > int(ORIGIN))) & mask
    for sensor in range(width // 3):
        first = 3 * sensor
        is_gyro = has_gyro & sensor
        square = 0
        for axis in range(first, first + 3):
            value = int(history[axis * (mask + 1) + cell])
            if is_gyro:
                value = (11 * value + 5 * int(history[axis * (mask + 1) + before]) + 8) >> 4
            point[axis] = value
            square += ((value - 32768) >> 1) * ((value - 32768) >> 1)
        size = 32768
        while size * size > square:
            size = (size + square // size) >> 1
        gain = 64
        if is_gyro:
            square = (2 * size + 376) << 8
            size = 8192
            while size * size > square:
                size = (size + square // size) >> 1
            gain = 134  # 256 * 16 / sqrt(940 counts a rad/s)
        elif not has_gyro or size < 1024:
            size = 1024
        for axis in range(first, first + 3):
            value = ((int(point[axis]) - 32768) * gain + (size >> 1)) // size
            if value > 1023:
                value = 1023
            elif value < -1023:
                value = -1023
            point[axis] = value + ZERO
            if not is_gyro:
                history[axis * (mask + 1) + cell] = value + ZERO
    return 0
