"""Estimates gravity from the sensor's orientation, using Madgwick's filter without a magnetometer."""

from ...viper import const, micropython, ptr16, ptr32

_ONE = const(1 << 28)
_BIAS = const(1 << 29)

# The plan, as `Signals` lays it out.
_END = const(0)
_MASK = const(1)
_BETA = const(2)
_ENTRIES = const(3)
# A unit's entry: the quaternion in Q28 plus _BIAS, `turn`, and the rows.
_W = const(0)
_X = const(1)
_Y = const(2)
_Z = const(3)
_TURN = const(4)
_ACC_X = const(5)
_ACC_Y = const(6)
_ACC_Z = const(7)
_GYR_X = const(8)
_GYR_Y = const(9)
_GYR_Z = const(10)
_GRAV_X = const(11)
_GRAV_Y = const(12)
_GRAV_Z = const(13)
_ENTRY_WORDS = const(14)


@micropython.viper
def orient(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """Turn each unit's quaternion by every sample, and write the gravity that it implies.

    `_BETA` is beta * dt in Q28, under 2**22. `turn` is half a count's angle a sample, in Q30,
    under 2**16. Products take the quaternion in Q14, so with any count each is within 2**29.
    """
    mask = int(plan[_MASK])
    entry = _ENTRIES
    while entry < int(plan[_END]):
        for at in range(first, first + count):
            cell = at & mask
            ax = (int(ring[int(plan[entry + _ACC_X]) + cell]) - 32768) >> 1
            ay = (int(ring[int(plan[entry + _ACC_Y]) + cell]) - 32768) >> 1
            az = (int(ring[int(plan[entry + _ACC_Z]) + cell]) - 32768) >> 1
            square = ax * ax + ay * ay + az * az
            felt = 2048
            if square:
                felt = (felt + square // felt) >> 1
                while felt > 32767 or felt * felt > square:
                    felt = (felt + square // felt) >> 1
                ax = (ax << 14) // felt
                ay = (ay << 14) // felt
                az = (az << 14) // felt
            w = (int(plan[entry + _W]) - _BIAS + 8192) >> 14
            x = (int(plan[entry + _X]) - _BIAS + 8192) >> 14
            y = (int(plan[entry + _Y]) - _BIAS + 8192) >> 14
            z = (int(plan[entry + _Z]) - _BIAS + 8192) >> 14
            fresh = known == 0 and at == first

            # What is to be made of unit length: the shortest turn to upright, or else the gradient.
            if fresh:
                w = x = y = z = 0
                s0 = (16384 + az) >> 1
                s1 = ay >> 1
                s2 = (0 - ax) >> 1
                s3 = 0
                if s0 < 8:
                    s1 = 8192
            else:
                ax = ((x * z - w * y) >> 13) - ax
                ay = ((w * x + y * z) >> 13) - ay
                az = 16384 - ((x * x + y * y) >> 13) - az
                s0 = (x * ay - y * ax) >> 2
                s1 = ((z * ax + w * ay) >> 2) - ((x * az) >> 1)
                s2 = ((z * ay - w * ax) >> 2) - ((y * az) >> 1)
                s3 = (x * ax + y * ay) >> 2
                largest = (s0 ^ (s0 >> 31)) | (s1 ^ (s1 >> 31)) | (s2 ^ (s2 >> 31)) | (s3 ^ (s3 >> 31))
                down = 0
                while largest >> (down + 13):
                    down += 1
                s0 >>= down
                s1 >>= down
                s2 >>= down
                s3 >>= down
            length = 16385
            total = s0 * s0 + s1 * s1 + s2 * s2 + s3 * s3
            while length * length > total:
                length = (length + total // length) >> 1
            length += int(length == 0)

            for part in range(4):
                gx = int(ring[int(plan[entry + _GYR_X]) + cell]) - 32768
                gy = int(ring[int(plan[entry + _GYR_Y]) + cell]) - 32768
                gz = int(ring[int(plan[entry + _GYR_Z]) + cell]) - 32768
                if part == 0:
                    slope = s0
                    spin = 0 - x * gx - y * gy - z * gz
                elif part == 1:
                    slope = s1
                    spin = w * gx + y * gz - z * gy
                elif part == 2:
                    slope = s2
                    spin = w * gy - x * gz + z * gx
                else:
                    slope = s3
                    spin = w * gz + x * gy - y * gx
                slope = (slope << 14) // length
                value = _BIAS + (slope << 14)
                if not fresh:
                    turn = int(plan[entry + _TURN])
                    value = (
                        int(plan[entry + part])
                        + (((spin >> 15) * turn) >> 1)
                        + (((spin & 32767) * turn) >> 16)
                    )
                    if square:
                        value -= (slope * (int(plan[_BETA]) >> 7)) >> 7
                plan[entry + part] = value

            # Newton's method brings it back to unit length. One round is enough but for the fastest turns.
            total = _ONE
            while total > 65536 or total < -65536:
                total = _ONE
                for part in range(4):
                    value = (int(plan[entry + part]) - _BIAS + 8192) >> 14
                    total -= value * value
                for part in range(4):
                    value = int(plan[entry + part])
                    plan[entry + part] = value + ((((value - _BIAS) >> 14) * (total >> 14)) >> 1)
            w = (int(plan[entry + _W]) - _BIAS + 8192) >> 14
            x = (int(plan[entry + _X]) - _BIAS + 8192) >> 14
            y = (int(plan[entry + _Y]) - _BIAS + 8192) >> 14
            z = (int(plan[entry + _Z]) - _BIAS + 8192) >> 14
            ring[int(plan[entry + _GRAV_X]) + cell] = 32768 + ((x * z - w * y + 16384) >> 15)
            ring[int(plan[entry + _GRAV_Y]) + cell] = 32768 + ((w * x + y * z + 16384) >> 15)
            ring[int(plan[entry + _GRAV_Z]) + cell] = 32768 + 4096 - ((x * x + y * y + 16384) >> 15)
        entry += _ENTRY_WORDS
    return 0
