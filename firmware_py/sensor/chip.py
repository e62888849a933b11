"""What the sampler asks of a sensor's driver, and the register access that all drivers share."""

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from machine import I2C

_MOST_VIEWS = const(7)


class SensorError(Exception):
    """The message names the cause and the cure."""


class Chip:
    """A frame is `stride` bytes. It has acceleration at 4,096 counts a g, and rotation at `gyro_at` unless
    that is negative. `gyro_q14` scales rotation to 16.4 counts a °/s. Faults of the bus are OSError.
    """

    name: str
    period_us: int
    is_big_endian = False
    gyro_q14 = 16384
    most_frames: int  # that the FIFO can hold, and one `drain` can take
    stride, gyro_at = 12, 6
    # For a rest:
    _MOTION_REGISTER: int
    _MOTION_BITS: int
    _ACC_X_HIGH_REGISTER: int
    _MOTION_STEPS = 2  # of that register, in about 0.1 g

    def __init__(self, bus: "I2C", address: int, rate_hz: int, has_gyro: bool, buffer: memoryview) -> None:
        self._bus = bus
        self._address = address
        self._rate_hz = rate_hz
        self._has_gyro = has_gyro
        self._buffer = buffer
        self._fifo_buffer = buffer  # another, if the FIFO's own bytes are not frames
        self._room = len(buffer)
        self._views: dict[int, memoryview] = {}
        self._byte, self._pair = bytearray(1), bytearray(2)
        self._rest_polls = 0
        self._posture = bytearray(5)

    def reset(self) -> None:
        raise NotImplementedError

    def start(self, is_gyro_on: bool) -> None:
        raise NotImplementedError

    def drain(self) -> int:
        """Reads the FIFO into `buffer`. Returns how many frames, or -1 if it lost some: then `flush` it."""
        raise NotImplementedError

    def flush(self) -> None:
        """Empties the FIFO, so that it begins with a whole frame."""
        raise NotImplementedError

    def switch_gyro(self, is_on: bool) -> int:
        """Between two frames. If that changes the layout, it drains the frames that have the old one."""
        raise NotImplementedError

    def rest(self) -> None:
        """Looks only for motion, until `start`."""
        raise NotImplementedError

    def stop(self) -> None:
        raise NotImplementedError

    def has_moved(self) -> bool:
        """Whether it has moved since `rest`.

        The chip flags only a quick change, and flags its own change of mode as one. So the first flag does
        not count, and every fourth call compares the posture. That also notices a chip that has reset itself.
        """
        has_moved = self._read(self._MOTION_REGISTER) & self._MOTION_BITS
        self._rest_polls += 1
        if self._rest_polls == 1:
            self._read_into(self._ACC_X_HIGH_REGISTER, self._posture)
            return False
        if self._rest_polls & 3 == 0:
            now = bytearray(5)
            self._read_into(self._ACC_X_HIGH_REGISTER, now)
            for at in (0, 2, 4):
                change = (now[at] - self._posture[at]) & 255
                has_moved |= self._MOTION_STEPS <= change <= 256 - self._MOTION_STEPS
        return bool(has_moved)

    def _check(self, register: int, value: int) -> None:
        if self._read(register) != value:
            raise SensorError("the sensor reset itself. Check its power supply.")

    def _read_fifo(self, register: int, size: int) -> None:
        """A slice allocates. Steady reads have only a few sizes, so their slices are kept."""
        if size not in self._views:
            if len(self._views) >= _MOST_VIEWS:
                self._views.clear()
            self._views[size] = self._fifo_buffer[:size]
        if size:
            self._read_into(register, self._views[size])

    def _read_into(self, register: int, buffer: "bytearray | memoryview") -> None:
        self._bus.readfrom_mem_into(self._address, register, buffer)

    def _read(self, register: int) -> int:
        self._bus.readfrom_mem_into(self._address, register, self._byte)
        return self._byte[0]

    def _write(self, register: int, value: int) -> None:
        self._byte[0] = value
        self._bus.writeto_mem(self._address, register, self._byte)
