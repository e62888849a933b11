"""Pushes recordings through the runtime, block by block, and replies with the events."""

import gc
import struct
import sys
from array import array

from ....edge import Runtime, self_test
from ....edge.model import read

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

# An order and its argument: a pause in microseconds, or the number of frames that follow.
ORDER = "<Bq"
START, PAUSE, PUSH, PUSH_TIMED, END = range(5)


def run(options: "dict[str, Any]", source: "Any", reply: "Callable[[str], None]") -> None:
    model = read(source)
    if not self_test(model):
        reply("mismatch")
        return
    _tidy()
    width = len(model.inputs)
    samples = array("h", bytes(2 * width * options["capacity"]))
    steps_us = array("i", bytes(4 * options["capacity"]))
    runtime: Any = None
    while True:
        order, value = struct.unpack(ORDER, source.read(9))
        if order == END:
            return
        if order == START:
            runtime = None
            _tidy()
            runtime = Runtime(
                model, lambda event: reply("event " + event.json()), frequency_hz=options["frequency_hz"]
            )
            reply("recording")
        elif order == PAUSE:
            runtime.pause(value)
        else:
            source.readinto(samples, 2 * width * value)
            if order == PUSH:
                runtime.push(samples, value)
            else:
                source.readinto(steps_us, 4 * value)
                runtime.push_timed(samples, steps_us, value)
            reply(f"pushed {value}")


def _tidy() -> None:
    """Large buffers go into an emptied heap, before small objects can split it. CPython has no need."""
    if sys.implementation.name == "micropython":
        gc.collect()
