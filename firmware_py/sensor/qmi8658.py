"""Drives the QMI8658A and QMI8658C."""

import time

from micropython import const

from .chip import Chip, SensorError

_CTRL1 = const(0x02)
_CTRL2 = const(0x03)
_CTRL3 = const(0x04)
_CTRL7 = const(0x08)
_CTRL8 = const(0x09)
_CTRL9 = const(0x0A)
_CAL1_L = const(0x0B)
_CAL1_H = const(0x0C)
_FIFO_CTRL = const(0x14)
_FIFO_SMPL_CNT = const(0x15)
_FIFO_DATA = const(0x17)
_STATUSINT = const(0x2D)
_STATUS1 = const(0x2F)
_AX_H = const(0x36)
_RESET = const(0x60)

_RST_FIFO = const(0x04)
_REQ_FIFO = const(0x05)
_WRITE_WOM_SETTING = const(0x08)

_ADDR_AI = const(0x40)
_FILLING = const(0x0D)  # up to 128 samples
_OVERFLOW = const(0x20)
_BYTE_US = const(23)


class Driver(Chip):
    name = "QMI8658"
    gyro_q14 = 8397  # 32 counts a °/s: ±1024 °/s is the most that a QMI8658C has
    _MOTION_REGISTER = _STATUS1
    _MOTION_BITS = 0x04
    _ACC_X_HIGH_REGISTER = _AX_H

    def reset(self) -> None:
        self._write(_RESET, 0xB0)
        time.sleep_ms(20)

    def start(self, is_gyro_on: bool) -> None:
        """The gyroscope's resonance sets the rate of both sensors. So if it is used at all, it stays on."""
        has_gyro = self._has_gyro
        code, self.period_us = 8, 35682 if has_gyro else 32000
        while self.period_us * self._rate_hz > 1025000:
            code -= 1
            self.period_us >>= 1
        if code < 6:
            raise SensorError("a QMI8658 cannot keep up with this model. Train it with --rate 100 or less.")
        self.stride, self.gyro_at = (12, 6) if has_gyro else (6, -1)
        self.most_frames = (
            min((self.period_us - 3000) // _BYTE_US, self._room, 128 * self.stride) // self.stride
        )
        self._write(_CTRL1, _ADDR_AI)
        self._write(_CTRL8, 0x80)  # commands answer in STATUSINT
        self._watch(0)
        self._write(_CTRL2, 0x20 | code)
        self._write(_CTRL3, 0x60 | code)
        self._write(_CTRL7, 3 if has_gyro else 1)
        time.sleep_ms((150 if has_gyro else 3) + 3 * self.period_us // 1000 + 10)
        self.flush()

    def switch_gyro(self, is_on: bool) -> int:
        return 0

    def flush(self) -> None:
        self._write(_FIFO_CTRL, _FILLING)
        self._command(_RST_FIFO)

    def _count(self) -> int:
        status = self._pair
        self._read_into(_FIFO_SMPL_CNT, status)
        return -1 if status[1] & _OVERFLOW else 2 * ((status[1] & 3) << 8 | status[0])

    def _await_sample(self) -> None:
        """Or a period, if none comes. A frame is under 256 words, so it changes the count's low byte."""
        before = self._read(_FIFO_SMPL_CNT)
        for _ in range(self.period_us // 1000 + 2):
            time.sleep_ms(1)
            if self._read(_FIFO_SMPL_CNT) != before:
                return

    def drain(self) -> int:
        """A sample that comes during the read is discarded. So this begins just after one, and reads no more
        than it can before the next.
        """
        self._check(_CTRL1, _ADDR_AI)
        self._await_sample()
        size = self._count()
        if size < 0:
            return -1
        frames = min(size // self.stride, self.most_frames)
        self._command(_REQ_FIFO)
        self._read_fifo(_FIFO_DATA, frames * self.stride)
        self._write(_FIFO_CTRL, _FILLING)
        return frames

    def rest(self) -> None:
        """Look for a change of 40 mg, 11 times a second."""
        self._rest_polls = 0
        self._watch(40)
        self._write(_CTRL2, 0x2E)
        self._write(_CTRL7, 1)

    def _watch(self, least_mg: int) -> None:
        self._write(_CTRL7, 0)
        self._write(_CAL1_L, least_mg)
        self._write(_CAL1_H, 0)
        self._command(_WRITE_WOM_SETTING)

    def stop(self) -> None:
        self._write(_CTRL7, 0)
        self._write(_CTRL1, _ADDR_AI | 1)

    def _command(self, command: int) -> None:
        """The chip flags that it is done, and clears the flag when that has been acknowledged."""
        self._tell(command)
        self._tell(0)

    def _tell(self, value: int) -> None:
        self._write(_CTRL9, value)
        tries = 1000
        while self._read(_STATUSINT) >> 7 != (value > 0):
            tries -= 1
            if not tries:
                raise SensorError("the sensor ignores its commands. Check its power supply.")
