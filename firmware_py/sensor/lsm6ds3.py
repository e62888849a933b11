"""Drives the LSM6DS3, LSM6DS3TR-C and LSM6DSL, which sample at 26 Hz times a power of two."""

import time

from micropython import const

from .chip import Chip

_FIFO_CTRL3 = const(0x08)
_FIFO_CTRL5 = const(0x0A)
_CTRL1_XL = const(0x10)
_CTRL2_G = const(0x11)
_CTRL3_C = const(0x12)
_CTRL6_C = const(0x15)
_WAKE_UP_SRC = const(0x1B)
_OUTX_H_XL = const(0x29)
_FIFO_STATUS1 = const(0x3A)
_FIFO_STATUS3 = const(0x3C)
_FIFO_DATA_OUT_L = const(0x3E)
_TAP_CFG = const(0x58)
_WAKE_UP_THS = const(0x5B)
_MD1_CFG = const(0x5E)

_BDU_IF_INC = const(0x44)
_FULL_SCALE = const(0x0C)  # ±8 g, or ±2000 °/s
_CONTINUOUS = const(0x06)
_OVER_RUN = const(0x40)


class Driver(Chip):
    name = "LSM6DS3"
    gyro_q14 = 18809  # 70 millidegrees a count
    _MOTION_REGISTER = _WAKE_UP_SRC
    _MOTION_BITS = 0x08
    _ACC_X_HIGH_REGISTER = _OUTX_H_XL
    _MOTION_STEPS = 6

    def reset(self) -> None:
        self._write(_CTRL3_C, 0x01)
        time.sleep_ms(20)

    def start(self, is_gyro_on: bool) -> None:
        self._code = 2
        while (153600 >> self._code) * self._rate_hz > 1025000:
            self._code += 1
        self.period_us = 153600 >> self._code
        self._write(_CTRL3_C, _BDU_IF_INC)
        self._write(_TAP_CFG, 0)
        self._write(_CTRL6_C, 0)
        self._write(_CTRL1_XL, self._code << 4 | _FULL_SCALE)
        self.switch_gyro(is_gyro_on)
        time.sleep_ms(200 if is_gyro_on else 80)  # until the filters have settled
        self.flush()

    def switch_gyro(self, is_on: bool) -> int:
        """The FIFO keeps its pattern, which must not change while it holds samples."""
        self._write(_CTRL2_G, self._code << 4 | _FULL_SCALE if is_on else 0)
        return 0

    def flush(self) -> None:
        self.stride, self.gyro_at = (12, 0) if self._has_gyro else (6, -1)
        self.most_frames = self._room // self.stride  # the FIFO has room for more
        self._write(_FIFO_CTRL5, 0)
        self._write(_FIFO_CTRL3, 0x09 if self._has_gyro else 0x01)
        self._write(_FIFO_CTRL5, self._code << 3 | _CONTINUOUS)
        self._is_fresh = True

    def drain(self) -> int:
        status, stride = self._pair, self.stride
        self._read_into(_FIFO_STATUS1, status)
        # The pattern says which word comes next.
        if status[1] & _OVER_RUN or self._read(_FIFO_STATUS3):
            return -1
        frames = min(2 * ((status[1] & 15) << 8 | status[0]) // stride, self.most_frames)
        if frames and self._is_fresh:  # the first after a change of mode is not valid
            self._read_fifo(_FIFO_DATA_OUT_L, stride)
            self._is_fresh = False
            frames -= 1
        self._read_fifo(_FIFO_DATA_OUT_L, frames * stride)
        self._check(_CTRL3_C, _BDU_IF_INC)
        return frames

    def rest(self) -> None:
        self._rest_polls = 0
        self._write(_FIFO_CTRL5, 0)
        self._write(_CTRL2_G, 0)
        self._write(_CTRL6_C, 0x10)  # low power
        self._write(_CTRL1_XL, 0x10)  # 12.5 Hz, at ±2 g
        self._write(_MD1_CFG, 0x20)  # or the flag would not be latched
        self._watch()

    def _watch(self) -> None:
        """For a change of 62 mg, which is the least that it can."""
        self._write(_WAKE_UP_THS, 1)
        self._write(_TAP_CFG, 0x81)

    def stop(self) -> None:
        self._write(_CTRL2_G, 0)
        self._write(_CTRL1_XL, 0)
