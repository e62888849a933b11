"""Loads the model, runs the band, and handles its end. Ctrl-C always leaves the board ready for mpremote."""

import io
import json
import sys
import time

import machine

from ..edge import InputError, load, self_test
from .board.heap import collect_garbage
from .board.watchdog import stop_watchdog
from .settings import bundled, configuration, hold_pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .band import Band


def main() -> None:
    band = None
    try:
        try:
            band = _new_band(configuration())
            if not band:
                return
            collect_garbage()
            band.run()
        finally:
            stop_watchdog()
            if band:
                band.stop()
    except KeyboardInterrupt:
        return
    except InputError as error:
        _report_error({"message": str(error)}, -1)
    except ImportError:
        raise  # the launcher names the cure
    except Exception as error:
        traceback = io.StringIO()
        sys.print_exception(error, traceback)
        message = "the firmware stopped with %r, and will start again." % error
        _report_error({"message": message, "traceback": traceback.getvalue()}, 2)
    machine.reset()


def _new_band(config: "dict[str, Any]") -> "Band | None":
    """The self-test fills the heap, so most of the firmware is loaded only after it."""
    hold_pins(config)
    if not config["model"]:
        print('{"status": "started", "self_test": "no model"}')
        return None
    model = load(bundled("model.wkm"))
    if not self_test(model):
        raise InputError("the model failed its self-test on this board. Run wearkit flash again.")
    del model.arrays["test"], model.spec["test"]
    collect_garbage()
    try:
        from .band import Band
    except ValueError as error:  # an .mpy file of another version
        raise ImportError(error)
    return Band(config, model)


def _report_error(details: "dict[str, str]", times: int) -> None:
    """Again every few seconds, for whoever connects later. A negative count never ends."""
    details["status"] = "error"
    while times:
        print(json.dumps(details))
        time.sleep_ms(5000)
        times = max(times - 1, -1)
