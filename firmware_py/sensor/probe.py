"""Finds the sensor on the bus, and loads its driver and no other."""

import time

import machine

from .chip import SensorError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from machine import I2C

    from .chip import Chip

# A driver's module, the lower of its chip's two addresses, its register WHO_AM_I, and the answers to that.
# Answers after the first come from compatible parts.
SENSORS = (
    ("mpu9250", 0x68, 0x75, b"\x71\x70\x73\x74\x75"),
    ("mpu6050", 0x68, 0x75, b"\x68"),
    ("mpu6886", 0x68, 0x75, b"\x19"),
    ("lsm6ds3", 0x6A, 0x0F, b"\x6a\x69"),
    ("lsm6dsox", 0x6A, 0x0F, b"\x6c"),
    ("qmi8658", 0x6A, 0x00, b"\x05"),
)


def find(config: "dict[str, Any]", rate_hz: int, has_gyro: bool, buffer: memoryview) -> "Chip":
    """Unless the setting `sensor` is `auto`, that driver takes any chip that answers at its addresses."""
    bus, wanted = _bus(config), config["sensor"]
    unknown_address = unknown_id = -1
    for module, lowest, register, answers in SENSORS:
        for address in (lowest, lowest + 1) if wanted in ("auto", module) else ():
            who = _ask(bus, address, register)
            if who < 0:
                continue
            if who in tuple(answers) or (wanted == module and 0 < who < 255):
                driver = __import__(module, globals(), None, ["_"], 1).Driver
                chip: Chip = driver(bus, address, rate_hz, has_gyro, buffer)
                chip.name += "%s at 0x%02x" % ("" if who == answers[0] else " clone (0x%02x)" % who, address)
                return chip
            if not 0 < unknown_id < 255:
                unknown_address, unknown_id = address, who
    if unknown_id < 0:
        raise SensorError(
            "no sensor answers at I2C addresses 0x68 to 0x6b. Check its power, the sda and scl pins, and any "
            "setting of sensor."
        )
    cure = "That is a fault of the bus: check the wires and the pull-up resistors."
    if 0 < unknown_id < 255:
        cure = "If it is a copy of a known sensor, name that one, as in --set sensor=mpu9250."
    raise SensorError(
        "the chip at 0x%02x answers WHO_AM_I with 0x%02x. %s" % (unknown_address, unknown_id, cure)
    )


def _ask(bus: "I2C", address: int, register: int) -> int:
    """The register, or -1. It tries twice, since one failed transfer can spoil the next."""
    answer = bytearray(1)
    for _ in range(2):
        try:
            bus.readfrom_mem_into(address, register, answer)
            return answer[0]
        except OSError:
            pass
    return -1


def _bus(config: "dict[str, Any]") -> "Any":
    """A chip that was cut off inside a byte holds SDA low until it has been clocked to the end."""
    scl = machine.Pin(config["scl"], machine.Pin.OPEN_DRAIN, machine.Pin.PULL_UP, value=1)
    sda = machine.Pin(config["sda"], machine.Pin.IN, machine.Pin.PULL_UP)
    for edge in range(18):
        scl.value(edge & 1)
        time.sleep_us(5)
    try:
        return machine.I2C(config["i2c"], scl=scl, sda=sda, freq=400000)
    except ValueError:  # that controller does not reach these pins
        return machine.SoftI2C(scl=scl, sda=sda, freq=400000)
