"""Drives the MPU-6886. Unlike the MPU-9250, it always puts the temperature in its FIFO."""

from micropython import const

from . import mpu9250

_SMPLRT_DIV = const(0x19)
_ACCEL_CONFIG2 = const(0x1D)
_ACCEL_WOM_X_THR = const(0x20)
_ACCEL_INTEL_CTRL = const(0x69)
_PWR_MGMT_1 = const(0x6B)
_PWR_MGMT_2 = const(0x6C)


class Driver(mpu9250.Driver):
    name = "MPU-6886"
    _MOTION_BITS = 0xE0
    _FIFO_BYTES = 1008
    _LAYOUTS = (0x08, 8, -1), (0x18, 14, 8)

    def _watch(self) -> None:
        """For a change of 40 mg, 10 times a second."""
        self._write(_PWR_MGMT_2, 0x07)
        self._write(_ACCEL_CONFIG2, 0x01)
        for axis in range(3):
            self._write(_ACCEL_WOM_X_THR + axis, 10)
        self._write(_ACCEL_INTEL_CTRL, 0xC2)
        self._write(_SMPLRT_DIV, 99)
        self._write(_PWR_MGMT_1, 0x21)
