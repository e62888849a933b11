"""Sends raw samples instead of events, for `wearkit record` and `wearkit calibrate`."""

import json
import time
from binascii import b2a_base64

from .sensor.sampler import Sampler
from .settings import configuration, hold_pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import Any

_TURN_MS = 250


class Printer:
    """Takes the runtime's place."""

    def push(self, samples: "array[int]", count: int) -> None:
        """Six little-endian counts a frame."""
        print('{"frames": "%s"}' % b2a_base64(bytes(samples)[: 12 * count]).decode().strip())

    def pause(self, step_us: int) -> None:
        print('{"pause_us": %d}' % step_us)


def _report(status: str, details: "dict[str, Any]") -> None:
    details["status"] = status
    print(json.dumps(details))


def stream(rate_hz: int, as_the_chip_gives: bool) -> None:
    """Until Ctrl-C."""
    config = configuration()
    config["rest_after_s"] = 0
    hold_pins(config)
    if as_the_chip_gives:
        config["axes"], config["calibration"] = "+x+y+z", {}
    sampler = Sampler(config, rate_hz, 6, Printer(), _report)
    try:
        while True:
            left_ms = time.ticks_diff(sampler.poll(), time.ticks_ms())
            # Briefly, since Ctrl-C costs the samples that are still in the FIFO.
            time.sleep_ms(max(min(left_ms, sampler.schedule.brief_ms, _TURN_MS), 1))
    except KeyboardInterrupt:
        sampler.stop()
