"""Drives the MPU-9250 and its compatible clones, reading through the FIFO. It needs no magnetometer."""

import time

from micropython import const

from .chip import Chip

_SMPLRT_DIV = const(0x19)
_CONFIG = const(0x1A)
_GYRO_CONFIG = const(0x1B)
_ACCEL_CONFIG = const(0x1C)
_ACCEL_CONFIG2 = const(0x1D)
_LP_ACCEL_ODR = const(0x1E)
_WOM_THR = const(0x1F)
_FIFO_EN = const(0x23)
_INT_ENABLE = const(0x38)
_INT_STATUS = const(0x3A)
_ACCEL_XOUT_H = const(0x3B)
_MOT_DETECT_CTRL = const(0x69)
_USER_CTRL = const(0x6A)
_PWR_MGMT_1 = const(0x6B)
_PWR_MGMT_2 = const(0x6C)
_FIFO_COUNT = const(0x72)
_FIFO_R_W = const(0x74)

_FIFO_ON = const(0x40)
_FIFO_RESET = const(0x04)
_OVERFLOW = const(0x10)
_GYRO_OFF = const(0x07)


class Driver(Chip):
    name = "MPU-9250"
    is_big_endian = True
    _MOTION_REGISTER = _INT_STATUS
    _MOTION_BITS = 0x40
    _ACC_X_HIGH_REGISTER = _ACCEL_XOUT_H
    _FIFO_BYTES = 504  # whole frames, of the 512
    # Without and with the gyroscope: FIFO_EN, the stride, and where rotation is.
    _LAYOUTS = (0x08, 6, -1), (0x78, 12, 6)

    def reset(self) -> None:
        self._room = min(self._room, self._FIFO_BYTES)
        self._write(_PWR_MGMT_1, 0x80)
        time.sleep_ms(100)

    def start(self, is_gyro_on: bool) -> None:
        period_ms = (1000 + self._rate_hz // 2) // self._rate_hz
        self.period_us = 1000 * period_ms
        self._sources, self.stride, self.gyro_at = self._LAYOUTS[is_gyro_on]
        _, widest_stride, _ = self._LAYOUTS[self._has_gyro]
        self.most_frames = self._room // widest_stride
        self._write(_PWR_MGMT_1, 0x01)
        self._write(_PWR_MGMT_2, 0 if is_gyro_on else _GYRO_OFF)
        # Settings 1 to 6 pass 184, 92, 41, 20, 10 and 5 Hz: take the widest under half the rate.
        self._filter(1 + sum(2 * hertz * period_ms > 1000 for hertz in (184, 92, 41, 20, 10)))
        self._write(_SMPLRT_DIV, period_ms - 1)
        self._write(_GYRO_CONFIG, 0x18)
        self._write(_ACCEL_CONFIG, 0x10)
        self._write(_INT_ENABLE, _OVERFLOW)
        time.sleep_ms(50)  # the gyroscope takes 35 ms to start
        self.flush()

    def _filter(self, band: int) -> None:
        self._write(_CONFIG, 0x40 | band)  # a full FIFO keeps what it has
        self._write(_ACCEL_CONFIG2, band)
        self._write(_MOT_DETECT_CTRL, 0)

    def flush(self) -> None:
        self._write(_FIFO_EN, 0)
        self._write(_USER_CTRL, _FIFO_RESET)
        self._read(_INT_STATUS)
        self._write(_USER_CTRL, _FIFO_ON)
        self._write(_FIFO_EN, self._sources)

    def _count(self) -> int:
        self._read_into(_FIFO_COUNT, self._pair)
        return self._pair[0] << 8 | self._pair[1]

    def drain(self) -> int:
        size = self._count()
        if size > self._FIFO_BYTES:
            return -1
        frames = min(size, self._room) // self.stride
        self._read_fifo(_FIFO_R_W, frames * self.stride)
        # Asked last, because a reset or an overflow may have happened during the read.
        self._check(_USER_CTRL, _FIFO_ON)
        return -1 if self._read(_INT_STATUS) & _OVERFLOW else frames

    def switch_gyro(self, is_on: bool) -> int:
        """Shorter frames halve the time on the bus. One that comes during the change shows by its size."""
        stride = self.stride
        self._sources, self.stride, self.gyro_at = self._LAYOUTS[is_on]
        size = self._count()
        self._write(_FIFO_EN, self._sources)
        more = self._count() - size
        self._write(_PWR_MGMT_2, 0 if is_on else _GYRO_OFF)
        size += more if more == stride else 0
        if more not in (0, stride, self.stride) or size % stride or size > self._room:
            return -1
        self._read_fifo(_FIFO_R_W, size)
        return size // stride

    def rest(self) -> None:
        self._rest_polls = 0
        self._write(_FIFO_EN, 0)
        self._write(_INT_ENABLE, self._MOTION_BITS)
        self._watch()

    def _watch(self) -> None:
        """For a change of 40 mg, about 8 times a second."""
        self._write(_PWR_MGMT_2, _GYRO_OFF)
        self._write(_ACCEL_CONFIG2, 0x01)
        self._write(_MOT_DETECT_CTRL, 0xC0)
        self._write(_WOM_THR, 10)
        self._write(_LP_ACCEL_ODR, 5)
        self._write(_PWR_MGMT_1, 0x20)

    def stop(self) -> None:
        self._write(_PWR_MGMT_1, 0x40)
