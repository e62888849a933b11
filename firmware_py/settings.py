"""Reads the settings that `wearkit flash` and `wearkit calibrate` stored on the board."""

import json

import machine

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

# What is kept across flashes.
HOME = "/wearkit"


def bundled(name: str) -> str:
    """The path of a file that came with this firmware."""
    package: Any = __import__(__name__.split(".")[0])
    return "%s/%s" % (package.__path__, name)


def configuration() -> "dict[str, Any]":
    with open(bundled("config.json")) as file:
        config: dict[str, Any] = json.load(file)
    try:
        with open(HOME + "/calibration.json") as file:
            config["calibration"] = json.load(file)
    except OSError:
        config["calibration"] = {}
    except ValueError:
        config["calibration"] = None  # the sampler says that it is damaged
    return config


def hold_pins(config: "dict[str, Any]") -> None:
    """A ready-made ESP32 board may need a pin high to stay on, or one low to keep its screen dark."""
    pin: Any = machine.Pin
    for number, level in config.get("held", ()):
        pin(number, pin.OUT, value=level, hold=True)
