"""The firmware fits a small heap."""

import re

import pytest
from band_support import FRAMES, events_of, files, flashed, on_host, saying

from wearkit.export.machines.unix_band import stand_in
from wearkit.export.machines.virtual_band import VirtualBand


@pytest.mark.needs("micropython")
def test_it_starts_again_from_the_prompt_without_a_reset():
    with stand_in() as band:
        flashed(band).boot(3)
        band.exec("world.restart = lambda: None")
        messages = band.boot(10)
    assert not saying(messages, "error")
    assert len(events_of(messages)) > 5
    assert events_of(messages) == on_host(FRAMES)[: len(events_of(messages))]


@pytest.mark.needs("pico")
def test_the_firmware_with_a_small_model_runs_in_96_kb():
    ballast = b"import gc\ngc.collect()\nballast = bytearray(gc.mem_free() - 96000)\n"
    band = VirtualBand(
        lambda _: [2 * FRAMES.tobytes()], files=files(architecture="armv6m") | {"boot.py": ballast}
    )
    band.advance(64)
    assert re.findall(rb'"status": "(\w+)"', band.output) == [b"started", b"sensor", b"health"]
