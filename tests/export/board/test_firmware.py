"""The firmware, its links and its installation, under MicroPython on this computer."""

import json
import re
import tempfile

import models
import numpy as np
import pytest
from band_support import FRAMES, MODEL, at, events_of, files, flashed, install, logged, on_host, saying

from wearkit import InputError
from wearkit.export.board import flashing
from wearkit.export.board.storage import Storage
from wearkit.export.bundles.wristband.config import FIRMWARE
from wearkit.export.machines.unix_band import stand_in
from wearkit.export.machines.virtual_band import VirtualBand

pytestmark = pytest.mark.needs("micropython")


@pytest.fixture
def band():
    with stand_in() as computer:
        yield computer


def test_its_events_are_the_hosts_on_the_link_and_in_the_log(band):
    messages = flashed(band).boot(100)
    assert events_of(messages) == on_host(FRAMES)
    assert [each["source"]["seq"] for each in messages if "type" in each] == list(range(1, 60))
    assert saying(messages, "started")[0]["self_test"] == "passed"
    assert events_of(logged(band.board)[0]) == on_host(FRAMES)
    assert band.board.value(
        "[world.chip.lost_frames, world.longest_unfed_ms < 1000, world.pins[15].pulses > 3]"
    ) == [0, True, True]


@pytest.mark.parametrize(("width", "gyro_off", "fifo"), [(6, 0x00, 0x78), (3, 0x07, 0x08)])
def test_the_chip_is_set_up_as_its_register_map_says(band, width, gyro_off, fifo):
    model = models.build(inputs=models.INPUTS[:width], features=models.FEATURES[:3])
    at(flashed(band, model=model), 3000, "world.seen = list(world.chip.registers)")
    assert events_of(band.boot(100)) == on_host(FRAMES[:, :width], model)
    seen = band.board.value("world.seen")
    expected = {
        0x6B: 1,
        0x6C: gyro_off,
        0x1A: 0x44,
        0x1D: 4,
        0x19: 0x13,
        0x1B: 0x18,
        0x1C: 0x10,
        0x6A: 0x40,
        0x23: fifo,
    }
    assert {register: seen[register] for register in expected} == expected


def test_the_wrap_of_the_clock_changes_nothing_and_the_heap_stays_flat(band):
    frames = np.tile(FRAMES, (8, 1))
    flashed(band, frames).exec(f"world.ms = {2**30 - 200_000}")
    messages = band.boot(600)
    assert events_of(messages) == on_host(frames)
    heap = [each["heap_bytes"] for each in saying(messages, "health")]
    assert len(heap) >= 7
    assert np.ptp(heap[1:]) < 2000


def test_a_stalled_link_drops_whole_lines_and_the_log_has_them_all(band):
    at(flashed(band, link="uart"), 5000, "world.uart_stalled = True")
    at(band, 50_000, "world.uart_stalled = False")
    band.boot(100)
    heard = [json.loads(line) for line in band.board.value("world.uart.decode()").splitlines()]
    assert len(events_of(heard)) + saying(heard, "dropped")[0]["lines"] == 59
    assert events_of(heard)[-20:] == on_host(FRAMES)[-20:]
    assert events_of(logged(band.board)[0]) == on_host(FRAMES)


def test_a_radio_is_silent_after_a_crash_until_the_button_is_pressed(band):
    flashed(band, link="uart").exec("world.cause = 3")
    at(band, 30_000, "world.seen = len(world.uart); world.pins[14].press()")
    band.boot(100)
    assert band.board.value("[world.seen, world.uart.count(b'activity')]") == [0, 31]


def test_with_the_flash_full_it_says_so_and_goes_on(band):
    frames = np.tile(FRAMES, (2, 1))
    with pytest.raises(InputError, match="flash is full"):
        flashed(band, frames).board.run(
            "for n in range(999):\n with open('/mine%d' % n, 'wb') as f: f.write(bytes(4000))"
        )
    messages = band.boot(200)
    assert "flash is full" in saying(messages, "warning")[0]["message"]
    assert events_of(messages) == on_host(frames)
    with pytest.raises(InputError, match="KB free"):
        install(band.board, files())


def test_a_damaged_model_or_calibration_is_named(band):
    storage = Storage(flashed(band).board)
    storage.write("/wearkit/calibration.json", b'{"acc_bias": [1')
    assert "calibration is damaged" in saying(band.boot(3), "warning")[0]["message"]
    Storage(band.board).write("/wearkit/a/wearkit_band/model.wkm", MODEL[:-9] + bytes(9))
    assert "checksum" in saying(band.boot(12), "error")[-1]["message"]


@pytest.mark.needs("pico")
def test_a_compiled_firmwares_error_has_a_traceback_with_the_real_files_lines_and_functions():
    bundled = files(architecture="armv6m")
    bundled["wearkit_band/config.json"] = bundled["wearkit_band/config.json"].replace(b"+x+y+z", b"+x+y+w")
    band = VirtualBand(lambda _: [FRAMES.tobytes()], files=bundled)
    band.advance(4)
    messages = [json.loads(line) for line in band.output.split(b"\n")[:-1] if line.startswith(b"{")]
    traceback = saying(messages, "error")[0]["traceback"]
    calls = re.findall(r'File "(?:\S*/)?firmware_py/(\S+)", line (\d+), in (\w+)', traceback)
    assert [(path, function) for path, _, function in calls][-5:] == [
        ("band.py", "run"),
        ("sensor/sampler.py", "poll"),
        ("sensor/sampler.py", "_connect"),
        ("sensor/sampler.py", "_start"),
        ("sensor/frames.py", "use_layout"),
    ]
    path, line, _ = calls[-1]
    assert '"xyz".index' in (FIRMWARE / path).read_text("utf-8").splitlines()[int(line) - 1]


def test_a_wrong_mpy_version_is_refused_by_flash_and_named_at_boot(band):
    about = {"version": [1, 25, 0], "mpy": 6 | 3 << 8 | 4 << 10}
    bundled = files(architecture="armv6m")
    flashing.check(about, bundled, "armv6m")
    for change, cause in (
        ({"mpy": 7 | 4 << 10}, "mpy-cross=="),
        ({"mpy": 6 | 3 << 8 | 10 << 10}, "--board"),
        ({"version": [1, 19, 1]}, "Upgrade"),
    ):
        with pytest.raises(InputError, match=cause):
            flashing.check(about | change, bundled, "armv6m")
    storage = Storage(flashed(band).board)
    storage.call("remove", "/wearkit/a/wearkit_band/firmware_py/band.py")
    storage.write("/wearkit/a/wearkit_band/firmware_py/band.mpy", b"M\x05\x00\x1f" + bytes(20))
    assert "wearkit flash again" in saying(band.boot(3), "error")[0]["message"]


@pytest.mark.parametrize("first_time", [True, False])
def test_interrupted_at_any_step_of_flashing_the_old_or_the_new_version_boots(band, monkeypatch, first_time):
    mine, new_model = b'print(\'{"status": "mine"}\')\n', models.build(labels=list("abcd"))
    storage = Storage(band.board)
    storage.write("/main.py", mine)
    storage.write("/notes.txt", b"keep")
    if not first_time:
        assert install(band.board, files()) == "main.py.bak"
    band.load([FRAMES[:120].tobytes()])
    old, images, run = events_of(band.boot(5)), [], band.board.run

    def run_and_remember(code):
        printed = run(code)
        if "digest" not in code:
            band.exec(f"with open('/host{band.folder}/{len(images)}', 'wb') as f: f.write(world.flash.data)")
            images.append(code)
        return printed

    with tempfile.TemporaryDirectory() as band.folder, monkeypatch.context() as patch:
        patch.setattr(band.board, "run", run_and_remember)
        install(band.board, files(new_model))
        patch.undo()
        versions = []
        for step in range(len(images)):
            band.exec(f"with open('/host{band.folder}/{step}', 'rb') as f: f.readinto(world.flash.data)")
            messages = band.boot(5)
            assert saying(messages, "mine" if first_time and not events_of(messages) else "started")
            versions.append([old, on_host(FRAMES[:120], new_model)].index(events_of(messages)))
            storage = Storage(band.board)
            assert storage.call("text", "/notes.txt") == "keep"
            assert mine.decode() in (storage.call("text", "/main.py"), storage.call("text", "/main.py.bak"))
    assert versions == sorted(versions)
    assert (versions[0], versions[-1], len(versions) > 40) == (0, 1, True)
