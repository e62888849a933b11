"""Waits between turns of the loop, in light sleep unless USB needs the board awake."""

import sys
from time import sleep_ms, sleep_us, ticks_add, ticks_diff, ticks_ms

import machine
from machine import lightsleep, mem32
from micropython import const

from .hardware import is_pico_w

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

_AWAKE_MS = const(20000)  # for a computer to find the board
_POLL_MS = const(900)
_LINGER_MS = const(5000)  # after the last sign of one
_USB_VOLTS = const(29130)  # 4.4 V on VSYS, which a lithium cell never reaches

_USB = 0x50110000
_ADDR_ENDP = _USB + 0x00
_SOF_RD = _USB + 0x48
_SIE_CTRL = const(0x4C)
_SET = const(0x2000)
_CLEAR = const(0x3000)
_PULLUP_EN = const(1 << 16)


class Power:
    """A computer that has gone leaves USB with its clocks on in light sleep.

    An RP2 never learns that by itself. Its USB address stays, and only a reset makes MicroPython forget it.
    So the board then `needs_reset`. The button's interrupt sets `was_pressed`, which ends a light sleep.
    """

    def __init__(self, config: "dict[str, Any]") -> None:
        self._sleeps = config["sleep"] == "light"
        # A Pico W's LED hangs on the radio chip, and keeps it on.
        self._has_usb_power = _usb_power_sense(config["feedback"] != "LED")
        self._polls_usb = self._sleeps and sys.platform == "rp2"
        self._awake_ms = _AWAKE_MS
        self._poll_ms = self._frame = 0
        self._had_power = self._has_usb_power()
        self.needs_reset = self.was_pressed = False

    def stay_awake(self) -> None:
        """Light sleep stops USB, and a computer that got no answer tries again only for a new device."""
        if self._polls_usb and self._awake_ms <= 0:
            mem32[_USB + _CLEAR + _SIE_CTRL] = _PULLUP_EN
            sleep_ms(20)
            mem32[_USB + _SET + _SIE_CTRL] = _PULLUP_EN
        self._awake_ms = _AWAKE_MS

    def wait(self, ms: int, is_cueing: bool, has_radio_on: bool) -> None:
        """Some ESP32s let go of their pins in light sleep, so they stay awake for a cue."""
        if self._polls_usb:
            self._poll_ms -= ms
            if self._poll_ms <= 0:
                self._poll_ms = _POLL_MS
                self._poll_usb()
        if self._awake_ms > 0:
            self._awake_ms -= ms
            sleep_ms(ms)
        elif not self._sleeps or has_radio_on or (is_cueing and sys.platform != "rp2"):
            sleep_ms(ms)
        else:
            end = ticks_add(ticks_ms(), ms)
            while ms > 0 and not self.was_pressed:  # any interrupt ends a light sleep
                lightsleep(ms)
                ms = ticks_diff(end, ticks_ms())

    def _poll_usb(self) -> None:
        """A computer numbers a frame each millisecond, so the number changes while one is there."""
        has_power, frame = self._has_usb_power(), mem32[_SOF_RD]
        if has_power and not self._had_power:
            self.stay_awake()
        if has_power or frame != self._frame:
            if self._awake_ms < _LINGER_MS:
                self._awake_ms = _LINGER_MS
            self.needs_reset = False
        elif self._had_power:
            self.needs_reset = bool(mem32[_ADDR_ENDP] & 0x7F)
        self._had_power = has_power or (self._had_power and frame != self._frame)
        self._frame = frame


def _usb_power_sense(may_use_radio_pins: bool) -> "Callable[[], Any]":
    """A Pico has a pin for it. On a Pico W that pin is the radio's, so VSYS has to tell."""
    if sys.platform == "rp2" and sys.implementation._machine.startswith("Raspberry Pi Pico"):
        if not is_pico_w():
            return machine.Pin(24, machine.Pin.IN).value
        if may_use_radio_pins:
            return _is_vsys_high
    return lambda: False


def _is_vsys_high() -> bool:
    """The radio shares the pins that measure it, and must be off."""
    divider = machine.Pin(25, machine.Pin.OUT, value=1)
    sleep_us(200)
    has_power = machine.ADC(29).read_u16() > _USB_VOLTS
    divider.value(0)
    return has_power
