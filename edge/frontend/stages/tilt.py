"""Follows the direction of gravity in the sensor's frame, from the accelerometer and the gyroscope.

A limb goes nowhere, so in a frame that does not turn its acceleration averages to gravity. As in the VQF
filter (Laidig and Seel, 2023), that average is a second-order low-pass. Here the filter's two states stay in
the sensor's frame and the gyroscope turns them at each sample, so no orientation has to be kept.
"""

from ...errors import bounded
from ...viper import const, micropython, ptr16, ptr32

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Kernel

# The plan, as `Signals` lays it out.
_END = const(0)
_MASK = const(1)
_RATE_HZ = const(2)
_ENTRIES = const(3)
# The words of one axis's entry.
_ONCE = const(0)  # the acceleration after the low-pass's first stage
_TWICE = const(1)  # and after its second
_LAST = const(2)  # the gyroscope's previous sample
_DRIFT = const(3)  # its bias, as a half angle a sample
_CARRY = const(4)  # what rounding left of the last half angle
_STILL = const(5)  # samples at rest so far; only x's is used
_ACC = const(6)
_GYR = const(7)
_TARGET = const(8)
_AXIS = const(9)

_BIAS = const(1 << 29)
_TURN_Q29 = const(142837)  # a quarter of a count (1/16.4 °/s) in rad/s: a half angle, from two samples
_GAIN_Q14 = const(13107)  # 1 / 1.25 s
_REST = const(98)  # two samples of 3 °/s


@micropython.viper
def follow(ring: ptr16, plan: ptr32, first: int, count: int, known: int) -> int:
    """The rate is 10 to 200 Hz. Each unit has entries for x, y and z, in that order.

    Samples may have any count. A half angle h is at most 1.75 rad an axis, so under 2**30 in Q29. The states
    are half counts in Q14. Turning keeps their length and filtering moves them toward a sample, so they stay
    near or below 2**28 * sqrt(3), and under 2**29. No term of a turn is over twice a state's length.
    """
    rate_hz = int(plan[_RATE_HZ])
    turn = _TURN_Q29 // rate_hz
    steady = _GAIN_Q14 // rate_hz
    entry = _ENTRIES
    while entry < int(plan[_END]):
        end = entry + 3 * _AXIS
        at = entry
        while known == 0 and at < end:
            plan[at + _ONCE] = plan[at + _TWICE] = plan[at + _DRIFT] = _BIAS
            plan[at + _CARRY] = plan[at + _STILL] = 0
            plan[at + _LAST] = int(ring[int(plan[at + _GYR]) + first])
            at += _AXIS
        for index in range(count):
            cell = (first + index) & int(plan[_MASK])
            # A gain that falls from 1 weighs all the samples since a restart, and so settles quickly.
            gain = steady
            if (known + index + 2) * steady < 32768:
                gain = 32768 // (known + index + 2)

            still = int(plan[entry + _STILL]) + 1
            hy = hz = ay = az = 0
            at = entry
            while at < end:
                now = int(ring[int(plan[at + _GYR]) + cell])
                spin = now + int(plan[at + _LAST]) - 65536
                plan[at + _LAST] = now
                if spin > _REST or spin + _REST < 0:
                    still = 0
                spin = spin * turn + _BIAS - int(plan[at + _DRIFT])
                if still > rate_hz:
                    plan[at + _DRIFT] = int(plan[at + _DRIFT]) + (((spin >> 4) * steady) >> 10)
                spin += int(plan[at + _CARRY])
                plan[at + _CARRY] = spin & 32767
                # Each axis enters at z and moves along, so that one loop serves all three.
                hx = hy
                hy = hz
                hz = spin >> 15
                ax = ay
                ay = az
                az = (int(ring[int(plan[at + _ACC]) + cell]) >> 1) - 16384
                at += _AXIS
            if still <= rate_hz:
                plan[entry + _STILL] = still

            # The quaternion (1 - h²/3, h) is right to the fourth order. `scale` is 2 over its squared length.
            square = ((hx * hx + hy * hy) >> 14) + ((hz * hz) >> 14)
            third = (square * 5461) >> 14
            scale = _BIAS // (16384 + third + (((third >> 1) * third) >> 13))
            sx = (hx * scale + 8192) >> 14
            sy = (hy * scale + 8192) >> 14
            sz = (hz * scale + 8192) >> 14
            at = entry
            while at <= entry + _TWICE:
                x = int(plan[at]) - _BIAS
                y = int(plan[at + _AXIS]) - _BIAS
                z = int(plan[at + 2 * _AXIS]) - _BIAS
                ux = (y >> 14) * sz - (z >> 14) * sy
                uy = (z >> 14) * sx - (x >> 14) * sz
                uz = (x >> 14) * sy - (y >> 14) * sx
                x += ux - (ux >> 14) * third + (uy >> 14) * hz - (uz >> 14) * hy
                y += uy - (uy >> 14) * third + (uz >> 14) * hx - (ux >> 14) * hz
                z += uz - (uz >> 14) * third + (ux >> 14) * hy - (uy >> 14) * hx
                x += (ax - (x >> 14)) * gain
                y += (ay - (y >> 14)) * gain
                z += (az - (z >> 14)) * gain
                plan[at] = x + _BIAS
                plan[at + _AXIS] = y + _BIAS
                plan[at + 2 * _AXIS] = z + _BIAS
                ax = x >> 14
                ay = y >> 14
                az = z >> 14
                at += 1

            at = entry
            while at < end:
                now = (int(plan[at + _TWICE]) >> 13) - 32768
                if now >> 16:
                    now = 65535 * int(now > 0)
                ring[int(plan[at + _TARGET]) + cell] = now
                at += _AXIS
        entry = end
    return 0


def stage(spec: "Description") -> "tuple[str, Kernel, int]":
    """The stage's name, kernel and parameter. It is here so that other models do not carry the check."""
    return "tilt", follow, bounded(spec["rate_hz"], 10, 200, "the rate of a model that follows tilt")
