"""Runs the main loop, and handles its end. Ctrl-C always leaves the board ready for mpremote."""

import json
import time

import machine

from ..edge import InputError
from .board.heap import tidy
from .board.watchdog import stop_watchdog

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def main() -> None:
    try:
        _run()
    except KeyboardInterrupt:
        return
    except InputError as error:
        _complain(str(error), -1)
    except ImportError:
        raise  # the launcher names the cure
    except Exception as error:
        _complain("the firmware stopped with %r, and will start again." % error, 2)
        machine.reset()


def _run() -> None:
    band = None
    try:
        band = _new_band()
        if not band:
            return
        tidy()
        band.run()
    finally:
        stop_watchdog()
        if band:
            band.stop()
    machine.reset()


def _new_band() -> "Any":
    from . import start

    parts = start.parts()
    if not parts:
        return None
    tidy()
    try:
        from .band import Band
    except ValueError as error:
        raise ImportError(error)
    return Band(*parts)


def _complain(message: str, times: int) -> None:
    """Again every few seconds, for whoever connects later. A negative count never ends."""
    while times:
        print(json.dumps({"status": "error", "message": message}))
        time.sleep_ms(5000)
        times = max(times - 1, -1)
