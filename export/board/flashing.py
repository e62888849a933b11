"""Installs a bundle on a board, so that at every moment either the old version or the new one boots.

A version lives in `/wearkit/a` or `/wearkit/b`, and `/wearkit/current` names the one that runs.
"""

import itertools
import json
import time
from collections.abc import Callable, Mapping
from typing import Any

from ...edge.errors import InputError, require
from ..bundles.wristband import PACKAGE, blocks_for
from .connection import Board
from .storage import HOME, Storage

Progress = Callable[[int, int], None]

_OLDEST = [1, 23, 0]
# In the order of `sys.implementation._mpy`.
_ARCHITECTURES = [
    None,
    "x86",
    "x64",
    "armv6",
    "armv6m",
    "armv7m",
    "armv7em",
    "armv7emsp",
    "armv7emdp",
    "xtensa",
    "xtensawin",
    "rv32imc",
]
_BOARDS = {
    "RP2040": "pico",
    "RP2350": "pico2",
    "ESP32S3": "esp32-s3",
    "ESP32C3": "esp32-c3",
    "ESP32": "esp32",
}
_LAUNCHER_MARK = "# wearkit's launcher."
_STARTING_S = 30


def board_name(about: Mapping[str, Any]) -> str:
    chip = about["machine"].upper().replace("-", "")
    name = next((name for mark, name in _BOARDS.items() if mark in chip), None)
    require(
        name,
        f"{about['machine']!r} is not a board that wearkit knows. If it is like one, name that with --board.",
    )
    return str(name)


def installed_key(storage: Storage, about: Mapping[str, Any]) -> str | None:
    """The key that a phone may already have."""
    folder = f"{HOME}/{about['slot']}" if about["slot"] else "/lib"
    try:
        return str(json.loads(storage.call("text", f"{folder}/{PACKAGE}/config.json"))["key"] or "") or None
    except (KeyError, TypeError, ValueError):
        return None


def check(about: Mapping[str, Any], bundle: Mapping[str, bytes], architecture: str | None) -> None:
    version = ".".join(map(str, about["version"]))
    require(about["version"] >= _OLDEST, f"the board has MicroPython {version}. Upgrade it to 1.25 or later.")
    compiled = bundle.get(f"{PACKAGE}/edge/frontend/signals.mpy") or bundle.get(
        f"{PACKAGE}/firmware_py/sensor/frames.mpy"
    )
    if compiled is None:
        return
    ours, theirs = (compiled[1], compiled[2] & 3), (about["mpy"] & 255, about["mpy"] >> 8 & 3)
    require(
        ours == theirs,
        f"MicroPython {version} on the board loads .mpy version {theirs[0]}.{theirs[1]}, and mpy-cross here "
        f"writes {ours[0]}.{ours[1]}. Run: pip install mpy-cross=={version}",
    )
    own = dict(enumerate(_ARCHITECTURES)).get(about["mpy"] >> 10 & 15)
    require(
        own == architecture,
        f"the board runs {own or 'no machine'} code, not {architecture}. Choose another --board.",
    )


def install(
    storage: Storage, about: Mapping[str, Any], bundle: Mapping[str, bytes], progress: Progress
) -> str | None:
    """Returns the name under which a main.py of the user's own was kept."""
    slot, old = ("b", "a") if about["slot"] == "a" else ("a", "b")
    storage.call("remove", f"{HOME}/{slot}")
    free, block = storage.call("free_blocks")
    needed = blocks_for(bundle, block)
    require(
        free >= needed,
        f"the board has {free * block >> 10} KB free, and this needs {needed * block >> 10} KB. Make room, "
        "for instance with `wearkit pull`. Nothing was changed.",
    )
    package = {name: content for name, content in bundle.items() if name != "main.py"}
    for done, (name, content) in enumerate(package.items()):
        progress(done, len(package))
        storage.write(f"{HOME}/{slot}/{name}", content)
    require(
        storage.call("try_slot", slot, f"{PACKAGE}/model.wkm" in bundle),
        "the model failed its self-test on the board, so the board keeps what it had. Train the model again.",
    )
    backup = None
    if about["main"] is not None and not about["main"].startswith(_LAUNCHER_MARK):
        choices = (f"main.py.bak{number or ''}" for number in itertools.count())
        backup = next(name for name in choices if name not in about["names"])
        storage.call("copy", "/main.py", f"{HOME}/draft")
        storage.call("os.rename", f"{HOME}/draft", f"/{backup}")
    storage.replace(f"{HOME}/current", slot.encode())
    storage.replace("/main.py", bundle["main.py"])
    storage.call("remove", f"{HOME}/{old}")
    progress(len(package), len(package))
    return backup


def first_words(board: Board) -> dict[str, Any]:
    """Restart, and gather what the firmware says until it has found its sensor or given a reason."""
    board.set_clock()
    board.restart()
    said: dict[str, Any] = {"self_test": None, "sensor": None, "problem": None}
    deadline = time.monotonic() + _STARTING_S
    for message in board.messages():
        status = message and message.get("status")
        if message and status == "started":
            said["self_test"] = message["self_test"]
        if message and status in ("sensor", "sensor_error", "error"):
            return said | {"sensor": message.get("name"), "problem": message.get("message")}
        if said["self_test"] == "no model":
            break
        if time.monotonic() > deadline:
            raise InputError(
                f"the board was flashed, but said nothing for {_STARTING_S} s. Reset it, and run wearkit "
                "monitor."
            )
    return said
