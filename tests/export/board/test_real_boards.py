"""What real boards do, by MicroPython's source and its bug tracker, and that the firmware copes with it."""

import ast
import itertools
import json
import symtable
import time
from datetime import datetime

import models
import numpy as np
import pytest
from band_support import (
    FRAMES,
    LIVE,
    at,
    events_of,
    files,
    flashed,
    install,
    needs_aioble,
    on_battery,
    on_host,
    pulled,
    saying,
)

from wearkit.export import mpy
from wearkit.export.board.storage import Storage
from wearkit.export.bundles import wristband
from wearkit.export.bundles.wristband.config import FIRMWARE, configuration
from wearkit.export.machines.unix_band import stand_in
from wearkit.export.machines.virtual_band import VirtualBand
from wearkit.export.mpy import source

pytestmark = pytest.mark.needs("micropython")

SLOW = models.build(rate_hz=10, window=20, hops=(100, 100), smoothing=0)
LONG = np.tile(FRAMES, (6, 1))
# A Pico without a radio lacks these modules, and the tests of the radio run them.
RADIO = {"aioble", "bluetooth"}


def clocks_s(events):
    return np.array([datetime.fromisoformat(each["source"]["time"]).timestamp() for each in events])


def share_asleep(band, seconds):
    band.exec("world.spent_ms = dict.fromkeys(world.spent_ms, 0)")
    band.resume(seconds)
    return band.board.value("world.spent_ms['asleep'] / sum(world.spent_ms.values())")


@needs_aioble
@pytest.mark.parametrize("board", ["pico-w", "esp32"])
def test_a_phone_can_connect_long_after_advertising_first_timed_out(board):
    with stand_in(board) as band:
        flashed(band, link="ble").start(20)
        assert band.board.value("world.phone.connect()")
        said = band.resume(10)
        packets = band.board.value(f"[each.decode() for each in world.phone.heard({LIVE!r})]")
    heard = [json.loads(line) for line in "".join(packets).split("\n")[:-1]]
    assert max(map(len, packets)) == 20
    assert len(heard) >= 9 and heard == said[: len(heard)]


def names_in(text):
    """The built-in names that a module uses, and what it takes from modules that it does not bring."""
    text = source.prepared("features/any.py", text).decode()
    tree = ast.parse(text)
    for node in ast.walk(tree):  # MicroPython does not evaluate annotations
        for field in {"annotation", "returns"} & set(node._fields):
            setattr(node, field, getattr(node, field) and ast.Constant(0))
        if isinstance(node, ast.FunctionDef) and node.decorator_list:
            marks = ast.unparse(node.decorator_list[0])
            node.decorator_list = [] if marks.startswith("micropython.") else node.decorator_list
            node.body = [ast.Pass()] if marks.endswith(("viper", "asm_thumb")) else node.body
    tables = [top := symtable.symtable(ast.unparse(tree), "module", "exec")]
    own = {each.get_name() for each in top.get_symbols() if each.is_assigned() or each.is_imported()}
    for table in tables:
        tables += table.get_children()
        used = {each.get_name() for each in table.get_symbols() if each.is_global() and each.is_referenced()}
        yield from (("builtins", name) for name in used - own - {"const", "__name__"})
    modules = {each.name for node in ast.walk(tree) if isinstance(node, ast.Import) for each in node.names}
    for node in ast.walk(tree):
        if isinstance(node, ast.ImportFrom) and not node.level:
            yield from ((node.module, each.name) for each in node.names)
        elif isinstance(node, ast.Attribute) and ast.unparse(node).partition(".")[0] in modules:
            module, _, rest = ast.unparse(node).partition(".")
            yield from [(module, rest)] if rest.replace(".", "").isidentifier() else []


@pytest.mark.needs("pico")
def test_every_name_in_device_code_exists_in_micropython():
    sources = [*mpy.edge_sources().values(), *mpy.sources(FIRMWARE).values()]
    sources += mpy.sources(FIRMWARE.parent / "export/board/device").values()
    names = {each for text in sources for each in names_in(text) if each[0] not in {*RADIO, "__future__"}}
    names = sorted(each for each in names if not each[0].startswith("wearkit_band"))
    board = VirtualBand(lambda _: ()).board()
    board.interrupt()
    board.run(
        "def has(module, name):\n try:\n  eval('it.' + name, {'it': __import__(module)})\n"
        " except (AttributeError, ImportError):\n  return False\n return True"
    )
    assert len(names) > 80
    assert board.value(f"[each for each in {[*names, ('time', 'monotonic')]} if not has(*each)]") == [
        ["time", "monotonic"]
    ]


@pytest.mark.parametrize("was_set", [False, True])
@pytest.mark.parametrize("clock_error", [0, 0.01, -0.01])
def test_events_are_dated_though_the_clock_stops_in_sleep_and_the_sensors_drifts(
    tmp_path, was_set, clock_error
):
    with stand_in() as band:
        on_battery(flashed(band, LONG, model=SLOW)).exec(f"world.chip.clock_error = {clock_error}")
        if was_set:
            band.exec(f"world.rtc_ms = {round(1000 * (time.time() - 1200))}")
        band.boot(1200)
        began_s = time.time() - 1200
        events = pulled(band, tmp_path / "events.jsonl")
    true_s = np.array([each["end"] for each in events]) * (1 + clock_error)
    assert len(events) > 115
    np.testing.assert_allclose(clocks_s(events) - began_s, true_s, atol=5)


def test_an_earlier_run_is_not_dated_by_a_later_one_that_gave_no_events(tmp_path):
    with stand_in() as band:
        flashed(band).boot(10)
        on_battery(band).boot(1)
        events = pulled(band, tmp_path / "events.jsonl")
    assert events and not any("time" in each["source"] for each in events)


def test_a_cue_keeps_its_length_though_light_sleep_ends_early():
    with stand_in("pico-w") as band:
        on_battery(flashed(band, LONG)).start(30)
        band.exec("world.pins[15].changes.clear()")
        assert share_asleep(band, 30) > 0.9
        changes = band.board.value("world.pins[15].changes")
    lengths_ms = [off - on for (on, level), (off, _) in itertools.pairwise(changes) if level]
    assert len(lengths_ms) > 2 and 230 <= min(lengths_ms) <= max(lengths_ms) <= 270


@pytest.mark.parametrize("board", ["pico", "pico-w"])
def test_unplugged_from_a_computer_it_sleeps_and_keeps_the_time(board, tmp_path):
    with stand_in(board) as band:
        flashed(band, LONG).exec(f"world.rtc_ms = {round(1000 * (time.time() - 120))}")
        band.start(40)
        assert band.board.value("world.spent_ms['idle']") >= 40_000
        band.exec("world.usb.unplug()")
        band.resume(30)
        assert share_asleep(band, 50) > 0.95
        band.stop()
        on_battery(band)  # so that only the band's own clock can date them
        now_s, events = time.time(), pulled(band, tmp_path / "events.jsonl")
    assert np.diff(clocks_s(events)).min() > 0
    assert clocks_s(events)[-1] == pytest.approx(now_s, abs=6)


@needs_aioble
@pytest.mark.parametrize("board", ["pico-w", "esp32"])
def test_with_ble_it_sleeps_with_its_radio_off_until_the_button_is_pressed(board):
    with stand_in(board) as band:
        on_battery(flashed(band, LONG, link="ble", feedback="none")).start(90)
        assert share_asleep(band, 20) > 0.95
        assert band.board.value("[world.radio.is_powered, world.phone.connect()]") == [False, False]
        at(band, 100, "world.pins[14].press()")
        band.resume(5)
        assert band.board.value("world.phone.connect()")
        band.resume(3)
        assert band.board.value(f"len(world.phone.heard({LIVE!r}))") > 10
        assert not saying(band.stop(), "gap")


@pytest.mark.parametrize("board", ["pico", "pico-w"])
def test_a_sleeping_band_is_found_by_a_computer_that_it_is_plugged_into(board):
    with stand_in(board) as band:
        on_battery(flashed(band, LONG)).start(30)
        assert share_asleep(band, 5) > 0.9
        band.exec("world.usb.plug()")
        band.resume(3)
        assert band.board.value("world.usb.is_seen")
        assert share_asleep(band, 40) == 0


def test_a_charger_does_not_restart_it():
    with stand_in() as band:
        on_battery(flashed(band, LONG)).start(30)
        band.exec("world.usb.plug(computer=False)")
        at(band, 10_000, "world.usb.unplug()")
        assert not saying(band.resume(40), "started")
        assert share_asleep(band, 10) > 0.9


@pytest.mark.needs("pico")
def test_the_emulated_pico_is_in_light_sleep_on_its_battery_and_loses_no_sample():
    bundled = files(architecture="armv6m")
    band = VirtualBand(lambda _: [FRAMES.tobytes()], files=bundled, is_plugged=False)
    band.advance(24)
    asleep = [band.advance(0.037) or band.is_in_light_sleep() for _ in range(100)]
    assert (sum(asleep) > 90, band.chip.lost_frames, band.chip.state()) == (True, 0, "gyroscope")


@pytest.mark.parametrize(("who", "settings"), [(0x75, {}), (0x78, {"sensor": "mpu9250"})])
def test_a_part_sold_as_an_mpu_9250_is_taken(who, settings):
    with stand_in() as band:
        flashed(band, **settings).exec(f"world.chip.who_am_i = {who}")
        messages = band.boot(100)
    assert saying(messages, "sensor")[0]["name"] == f"MPU-9250 clone ({who:#x}) at 0x68"
    assert events_of(messages) == on_host(FRAMES)


def test_on_a_pico_w_the_log_leaves_room_for_the_bands_other_files():
    with stand_in("pico-w") as band:
        storage = Storage(flashed(band).board)
        free = storage.call("free_blocks")[0]
        storage.write("/wearkit/log/00000001", b"")
        for number in range(1, free - 4):
            band.exec(f"with open('/wearkit/log/{number:08}', 'wb') as file: file.write(bytes(4000))")
        band.boot(100)
        storage = Storage(band.board)
        assert storage.call("free_blocks")[0] >= 10
        assert len(storage.call("names", "/wearkit/log")) >= 60  # enough for a month


def test_on_a_pico_a_full_log_leaves_room_to_flash_again():
    with stand_in() as band:
        storage = Storage(flashed(band).board)
        storage.write("/wearkit/log/00000001", b"")
        for number in range(1, storage.call("free_blocks")[0] // 4 - 5):
            band.exec(f"with open('/wearkit/log/{number:08}', 'wb') as file: file.write(bytes(16000))")
        band.boot(40)
        install(band.board, files())


def test_pins_that_the_i2c_controller_cannot_reach_still_work():
    with stand_in() as band:
        assert events_of(flashed(band, sda=6, scl=7).boot(100)) == on_host(FRAMES)


def test_a_ready_made_board_holds_its_power_on():
    config = configuration("m5stickc-plus2", {}) | {"architecture": None}
    with stand_in("esp32", "mpu6886") as band:
        install(band.board, wristband.files(SLOW, config))
        band.load([FRAMES.tobytes()])
        assert events_of(band.boot(400)) == on_host(FRAMES, SLOW)
        assert band.board.value("[world.pins[4].output, world.pins[27].output]") == [1, 0]
