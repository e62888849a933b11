"""Does the wristband's work: reads the sensor's FIFO, runs the model, and sends and logs its events.

`Band.run` polls the sampler, which pushes the sensor's samples to the runtime, which calls `Band.on_event`.
"""

import gc
import sys
import time

import machine
from micropython import const

from ..edge import Runtime
from ..edge.tasks import task_class
from .board.hardware import was_powered_up
from .board.heap import collect_garbage
from .board.power import Power
from .board.watchdog import start_watchdog
from .clock import Clock
from .feedback import Feedback
from .links import Usb
from .log.files import Files
from .log.writer import Log
from .reporter import Reporter
from .sensor.sampler import Sampler

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..edge.event import Event
    from ..edge.model import Model
    from .alarm import Alarm
    from .clock import Ticks
    from .coach import Coach
    from .radio.ble import Ble
    from .wireless import Radio

_HEALTH_MS = const(60000)
_SHARED_MS = const(100)  # a cue's beat this near to the next turn waits for that turn
_TIGHT_BYTES = const(10240)


class Band:
    def __init__(self, config: "dict[str, Any]", model: "Model") -> None:
        # First, while the heap has the most room for its buffers.
        self._runtime = runtime = Runtime(model, self.on_event, frequency_hz=config["frequency_hz"])
        device = machine.unique_id().hex()
        self._clock = Clock()
        self._usb = Usb()
        self._reporter = Reporter(device, self._clock.run, [self._usb])
        self._power = Power(config)
        self._feedback = Feedback(config["feedback"])
        self._health_due = time.ticks_add(time.ticks_ms(), _HEALTH_MS)
        self._log: Log | None = None
        self._radio: Radio | None = None
        self._ble: Ble | None = None
        self._button: machine.Pin | None = None
        self._is_button_held = False
        self._coach: Coach | None = None
        self._alarm: Alarm | None = None
        if config["log_kb"]:
            files = Files(1024 * config["log_kb"], config["update_bytes"])
            self._log = Log(files, self._clock, device, model.rate_hz, self._progress)
        if config["link"] != "usb":
            self._add_radio(config, device)
        if config["button"] is not None:
            self._button = machine.Pin(config["button"], machine.Pin.IN, machine.Pin.PULL_UP)
            self._button.irq(self._on_button, machine.Pin.IRQ_FALLING)
        if runtime.programme:
            from . import coach

            self._coach = coach.Coach(runtime.programme, self._button)
        if runtime.alerts:
            from . import alarm

            self._alarm = alarm.Alarm(runtime.alerts, self._feedback)
        self.report(
            "started",
            {
                "self_test": "passed",
                "device": device,
                "run": self._clock.run,
                "calibrated": bool(config["calibration"]),
                "log_kb": self._log.files.limit_bytes >> 10 if self._log else 0,
            },
        )
        collect_garbage()
        # An alert, a watch for stillness or a polled button cannot wait from one decision to the next.
        is_polled = self._button and config["sleep"] == "light" and sys.platform != "rp2"
        is_urgent = runtime.alerts or config["rest_after_s"] or is_polled
        may_wait = task_class(model).has_frequency and not is_urgent
        self._sampler = Sampler(
            config,
            model.rate_hz,
            len(model.inputs),
            runtime,
            self.report,
            gate=getattr(runtime.task, "gyro_gate", None),
            fills_rests=bool(self._coach),  # a programme takes a gap for a silent sensor
            samples_to_decision=self._samples_to_decision if may_wait else None,
        )
        self._watchdog = start_watchdog()

    def _add_radio(self, config: "dict[str, Any]", device: str) -> None:
        if config["link"] == "uart":
            from .wireless import Uart

            self._radio = Uart(config)
        else:
            try:
                from .radio.ble import Ble
            except ImportError:
                self._warn("BLE needs a board with a radio, and: mpremote mip install aioble")
                return
            transfer = None
            if config["key"]:
                from .radio.transfer import Transfer

                transfer = Transfer(bytes.fromhex(config["key"]), self._clock, self._log)
            self._radio = self._ble = Ble("wearkit-" + device[-4:], config["link"] == "ble", transfer)
        self._reporter.links.append(self._radio)
        if was_powered_up():
            self._radio.open()

    def run(self) -> None:
        """The main loop. It returns when the board has to be reset, which waits for any alert to end."""
        while True:
            due = self._sampler.poll()
            if self._log is not None and self._log.is_due():
                self._log.flush()
            if self._coach is not None:
                self._coach.tick(self._sampler.silent_ms)
            if self._alarm is not None:
                self._alarm.tick()
            if time.ticks_diff(time.ticks_ms(), self._health_due) >= 0:
                self._report_health()
            for link in self._reporter.links:
                link.pump()
            self._wait(due)
            if self._power.needs_reset and not (self._runtime.alerts and self._runtime.alerts.is_alerting()):
                return
            self._watchdog.feed()
            self._poll_button()

    def on_event(self, event: "Event") -> None:
        """The runtime calls this from deep in its own calls. A Pico's stack then has room for few more."""
        self._reporter.send_event(event)
        if self._log is not None:
            if event.type == "activity":
                self._log.add_decision(event)
            else:
                self._log.add_event(event, event.json())
        self._feedback.announce(event)
        if self._coach is not None:
            self._coach.on_event(event)
        else:
            self._feedback.announce_unguided(event)

    def _wait(self, due: "Ticks") -> None:
        """Until `due`, or less long if a cue or a link needs the next turn sooner."""
        is_radio_on = self._radio is not None and self._radio.is_active()
        is_cueing = self._feedback.is_busy
        ms = self._play_cue(due, is_radio_on) if is_cueing else time.ticks_diff(due, time.ticks_ms())
        if is_radio_on or self._usb.lines:
            ms = min(ms, self._sampler.schedule.brief_ms)
        ms = max(ms, 1)  # so that Ctrl-C always gets through
        if is_radio_on and self._ble:
            try:
                self._ble.serve(ms)
            except OSError as error:
                self._warn("the radio failed (%s). Press the button again." % error)
        else:
            self._power.wait(ms, is_cueing, is_radio_on)

    def _play_cue(self, due: "Ticks", is_radio_on: bool) -> int:
        """Plays the beats that come well before `due`, and returns the wait until the next turn."""
        while True:
            beat_ms = self._feedback.pump()
            left_ms = time.ticks_diff(due, time.ticks_ms())
            if is_radio_on or self._power.was_pressed or beat_ms > left_ms - _SHARED_MS:
                return min(beat_ms, left_ms)
            self._power.wait(beat_ms, True, False)

    def _on_button(self, pin: machine.Pin) -> None:
        self._power.was_pressed = True

    def _poll_button(self) -> None:
        """Light sleep can hide an edge from the interrupt, so the level counts too."""
        if self._button is None:
            return
        was_held, self._is_button_held = self._is_button_held, not self._button.value()
        if self._power.was_pressed or (self._is_button_held and not was_held):
            self._power.stay_awake()
            if self._alarm:
                self._alarm.was_pressed = True
            if self._radio:
                self._radio.press()
            self._power.was_pressed = False

    def _samples_to_decision(self) -> int:
        due: int = self._runtime.task.due
        return due - self._runtime.position

    def _progress(self) -> "tuple[int, int]":
        return self._runtime.position, self._sampler.age_ms()

    def stop(self) -> None:
        if self._log:
            self._log.files.reserve(False)
            self._log.stop()
        if self._coach:
            self._coach.save()
        self._feedback.stop()
        self._sampler.stop()
        self._clock.stop()
        if self._ble and self._ble.is_on:
            self._ble.stop()

    def report(self, status: str, details: "dict[str, Any]") -> None:
        if status == "gap":
            details["resumed"] = self._runtime.position
        self._reporter.send_status(status, details)
        if status == "sensor":  # loading its driver has left garbage
            collect_garbage()
        # The search for a sensor, a coach and BLE open files too, so they need that heap free.
        if self._log and status.startswith("sensor") and not (self._coach or self._ble):
            self._log.files.reserve(status == "sensor" and gc.mem_free() < _TIGHT_BYTES)

    def _warn(self, message: str) -> None:
        self.report("warning", {"message": message})

    def _report_health(self) -> None:
        self._health_due = time.ticks_add(time.ticks_ms(), _HEALTH_MS)
        self._clock.tick()
        gc.collect()
        self.report("health", {"samples": self._sampler.samples, "heap_bytes": gc.mem_alloc()})
        if self._log and self._log.lost:
            self._warn("the flash is full, so %d events were not logged. Free some space." % self._log.lost)
            self._log.lost = 0
        if self._log and self._log.files.erased:
            self._warn("the log is full, so its oldest events were erased. Fetch it.")
            self._log.files.erased = 0
