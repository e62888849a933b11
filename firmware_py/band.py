"""Does the wristband's work: reads the sensor's FIFO, runs the model, and sends and logs its events."""

import gc
import sys
import time

import machine
from micropython import const

from .board.hardware import was_powered_up
from .board.heap import tidy
from .board.power import Power
from .board.watchdog import start_watchdog
from .clock import Clock
from .feedback import Feedback
from .links import Usb
from .log.files import Files
from .log.writer import Log

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..edge import Runtime
    from .events.reporter import Reporter
    from .wireless import Radio

_HEALTH_MS = const(60000)
_SHARED_MS = const(100)
_TIGHT_BYTES = const(10240)


class Band:
    """A line that has `status` is a message about the band. Any other is an event."""

    def __init__(
        self,
        config: "dict[str, Any]",
        reporter: "Reporter",
        runtime: "Runtime",
        rate_hz: int,
        width: int,
        texts: "dict[str | None, str]",
    ) -> None:
        device = "".join(["%02x" % byte for byte in machine.unique_id()])
        self._clock, self._reporter, self._runtime = Clock(), reporter, runtime
        reporter.usb = Usb()
        self._log = None
        if config["log_kb"]:
            files = Files(1024 * config["log_kb"], config["update_bytes"])
            tidy()
            self._log = Log(files, self._clock, device, rate_hz, texts, self._reached)
        self._power = Power(config)
        self._radio: Any = self._make_radio(config, device)
        self._has_ble = hasattr(self._radio, "serve")
        self._button = None
        self._coach = None
        self._alarm = None
        if config["button"] is not None:
            self._button = machine.Pin(config["button"], machine.Pin.IN, machine.Pin.PULL_UP)
            self._button.irq(self._on_button, machine.Pin.IRQ_FALLING)
        self._feedback = Feedback(config["feedback"])
        reporter.radio, reporter.log, reporter.feedback = self._radio, self._log, self._feedback
        reporter.start(device, self._clock.run)
        if self._runtime.programme:
            from .coach import Coach

            self._coach = reporter.coach = Coach(self._runtime.programme, self._button)
        if self._runtime.alerts:
            from .alarm import Alarm

            self._alarm = Alarm(self._runtime.alerts, self._feedback)
        self.say(
            "started",
            {
                "self_test": "passed",
                "device": device,
                "run": self._clock.run,
                "calibrated": bool(config["calibration"]),
                "log_kb": self._log.files.limit_bytes >> 10 if self._log else 0,
            },
        )
        tidy()
        from .sensor.sampler import Sampler

        gate = getattr(self._runtime.task, "gyro_gate", None)
        # A programme takes a gap for a silent sensor, and has to see stillness.
        holds, task = bool(self._coach), self._runtime.task if texts and self._may_idle(config) else None
        self._sampler = Sampler(config, rate_hz, width, runtime, self.say, gate, holds, task)
        self._watchdog = start_watchdog()

    def _may_idle(self, config: "dict[str, Any]") -> bool:
        """From one decision to the next. An alert, a watch for stillness or a polled button cannot wait."""
        needs_polling = self._button and config["sleep"] == "light" and sys.platform != "rp2"
        return not (self._runtime.alerts or config["rest_after_s"] or needs_polling)

    def _make_radio(self, config: "dict[str, Any]", device: str) -> "Radio | None":
        radio: Radio
        if config["link"] == "usb":
            return None
        if config["link"] == "uart":
            from .wireless import uart

            radio = uart(config)
        else:
            try:
                from .radio.ble import Ble
            except ImportError:
                self.say(
                    "warning",
                    {"message": "BLE needs a board with a radio, and: mpremote mip install aioble"},
                )
                return None
            transfer = None
            if config["key"]:
                from .radio.transfer import Transfer

                transfer = Transfer(bytes.fromhex(config["key"]), self._clock, self._log)
            radio = Ble("wearkit-" + device[-4:], config["link"] == "ble", transfer)
        if was_powered_up():
            radio.open()
        return radio

    def _on_button(self, pin: machine.Pin) -> None:
        self._power.was_pressed = True

    def run(self) -> None:
        """Until the board has to be reset, which waits for any alert to end.

        A turn calls only the parts that have work. It asks `is None`, which is much faster than truth.
        """
        sampler, power, feedback, alerts = self._sampler, self._power, self._feedback, self._runtime.alerts
        log, usb, radio, coach, alarm = self._log, self._reporter.usb, self._radio, self._coach, self._alarm
        ticks_ms, ticks_diff, feed, wait = time.ticks_ms, time.ticks_diff, self._watchdog.feed, power.wait
        level, unsent = self._button.value if self._button else None, usb.lines
        health_due, is_held, is_radio_on = time.ticks_add(ticks_ms(), _HEALTH_MS), False, False
        for due in sampler.turns():
            now = ticks_ms()
            if log is not None and (log_due := log.due) is not None and ticks_diff(now, log_due) >= 0:
                log.flush()
            if coach is not None:
                coach.tick(sampler.silent_ms)
            if alarm is not None:
                alarm.tick()
            if ticks_diff(now, health_due) >= 0:
                health_due = time.ticks_add(now, _HEALTH_MS)
                self._report_health()
            if unsent:
                usb.pump()
            if radio is not None:
                radio.pump()
                is_radio_on = radio.is_open() or (self._has_ble and radio.is_on)
            ms, is_cueing = ticks_diff(due, ticks_ms()), feedback.is_busy
            if is_cueing:
                ms = self._cue(due, is_radio_on)
            if is_radio_on or unsent:
                ms = min(ms, sampler.brief_ms)
            if ms < 1:  # so that Ctrl-C always gets through
                ms = 1
            if is_radio_on and self._has_ble:
                self._serve(ms)
            elif wait(ms, is_cueing, is_radio_on) and not (alerts and alerts.is_alerting()):
                return
            feed()
            if level is not None:
                # Light sleep can hide an edge from the interrupt, so the level counts too.
                was_held, is_held = is_held, not level()
                if power.was_pressed or (is_held and not was_held):
                    self._heed_button()

    def _cue(self, due: "Any", is_radio_on: bool) -> int:
        """Gives the wait until the next turn. A beat that comes well before that needs none of its own."""
        while True:
            beat_ms, left_ms = self._feedback.pump(), time.ticks_diff(due, time.ticks_ms())
            if is_radio_on or self._power.was_pressed or beat_ms > left_ms - _SHARED_MS:
                return beat_ms if beat_ms < left_ms else left_ms
            self._power.wait(beat_ms, True, False)

    def _reached(self) -> "tuple[int, int]":
        return self._runtime.position, self._sampler.age_ms()

    def _serve(self, ms: int) -> None:
        try:
            self._radio.serve(ms)
        except OSError as error:
            self.say("warning", {"message": "the radio failed (%s). Press the button again." % error})

    def _heed_button(self) -> None:
        self._power.stay_awake()
        if self._alarm:
            self._alarm.was_pressed = True
        if self._radio:
            self._radio.press()
        self._power.was_pressed = False

    def stop(self) -> None:
        if self._log:
            self._log.files.reserve(False)
            self._log.stop()
        if self._coach:
            self._coach.save()
        self._feedback.stop()
        self._sampler.stop()
        self._clock.stop()
        if self._has_ble and self._radio.is_on:
            self._radio.stop()

    def say(self, status: str, details: "dict[str, Any]") -> None:
        if status == "gap":
            details["resumed"] = self._runtime.position
        self._reporter.say(status, details)
        if status == "sensor":  # loading its driver has left garbage
            tidy()
        # The search for a sensor, a coach and BLE open files too, so they need that heap free.
        if self._log and status.startswith("sensor") and not (self._coach or self._has_ble):
            self._log.files.reserve(status == "sensor" and gc.mem_free() < _TIGHT_BYTES)

    def _report_health(self) -> None:
        self._clock.tick()
        gc.collect()
        self.say("health", {"samples": self._sampler.samples, "heap_bytes": gc.mem_alloc()})
        if self._log and self._log.lost:
            self.say(
                "warning",
                {
                    "message": "the flash is full, so %d events were not logged. Free some space."
                    % self._log.lost
                },
            )
            self._log.lost = 0
        if self._log and self._log.files.erased:
            self.say("warning", {"message": "the log is full, so its oldest events were erased. Fetch it."})
            self._log.files.erased = 0
