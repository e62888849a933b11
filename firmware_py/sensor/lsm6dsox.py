"""Drives the LSM6DSOX and LSM6DSO. They are set up like an LSM6DS3, but each word of their FIFO has a tag."""

from micropython import const

from ...edge.viper import micropython, ptr8
from . import lsm6ds3

_FIFO_CTRL3 = const(0x09)
_FIFO_CTRL4 = const(0x0A)
_CTRL3_C = const(0x12)
_FIFO_STATUS1 = const(0x3A)
_TAP_CFG0 = const(0x56)
_TAP_CFG2 = const(0x58)
_WAKE_UP_THS = const(0x5B)
_WAKE_UP_DUR = const(0x5C)
_FIFO_DATA_OUT_TAG = const(0x78)

_BDU_IF_INC = const(0x44)
_CONTINUOUS = const(0x06)
_OVER_RUN = const(0x48)
_ACCELERATION = const(2)
_WORD = const(7)
_MOST_WORDS = const(42)  # in one read
_SLOT = const(12)
_HAS_ACCELERATION = const(13)


@micropython.viper
def gather(frames: ptr8, words: ptr8, count: int, latest: ptr8, made: int) -> int:
    """Makes a frame of each time slot's words, which come in any order. Adds them to those `made`.

    `latest` holds the frame that is being gathered, its slot, and whether it has acceleration yet.
    """
    for word in range(count):
        tag = int(words[_WORD * word])
        if tag & 6 != int(latest[_SLOT]) and int(latest[_HAS_ACCELERATION]):
            for at in range(12):
                frames[12 * made + at] = latest[at]
            made += 1
            latest[_HAS_ACCELERATION] = 0
        latest[_SLOT] = tag & 6
        first = 6
        if tag >> 3 == _ACCELERATION:
            first = 0
            latest[_HAS_ACCELERATION] = 1
        for at in range(6):
            latest[first + at] = words[_WORD * word + 1 + at]
    return made


class Driver(lsm6ds3.Driver):
    name = "LSM6DSOX"

    def reset(self) -> None:
        self._fifo_buffer = memoryview(bytearray(_WORD * _MOST_WORDS))
        self.most_frames = self._room // 12  # the FIFO has room for more
        super().reset()

    def flush(self) -> None:
        self._latest = bytearray(14)
        self._write(_FIFO_CTRL4, 0)
        self._write(_FIFO_CTRL3, self._code * (0x11 if self._has_gyro else 1))
        self._write(_FIFO_CTRL4, _CONTINUOUS)

    def drain(self) -> int:
        self._read_into(_FIFO_STATUS1, self._pair)
        if self._pair[1] & _OVER_RUN:
            return -1
        words, made = (self._pair[1] & 3) << 8 | self._pair[0], 0
        # Any word may end a frame, so no more are read than there is room for frames.
        while count := min(words, _MOST_WORDS, self.most_frames - made):
            self._read_fifo(_FIFO_DATA_OUT_TAG, count * _WORD)
            made = gather(self._buffer, self._fifo_buffer, count, self._latest, made)  # type: ignore[arg-type]
            words -= count
        self._check(_CTRL3_C, _BDU_IF_INC)
        return made

    def _watch(self) -> None:
        """For a change of 47 mg."""
        self._write(_WAKE_UP_DUR, 0x10)
        self._write(_WAKE_UP_THS, 3)
        self._write(_TAP_CFG0, 0x41)
        self._write(_TAP_CFG2, 0x80)
