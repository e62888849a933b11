"""The firmware's loop turns seldom and allocates little, and yet its events are prompt and none is lost."""

import json
import re

import models
import numpy as np
import pytest
from band_support import FRAMES, events_of, files, flashed, logged, on_host, saying

from wearkit.export.bundles.wristband import config
from wearkit.export.machines.unix_band import stand_in
from wearkit.export.machines.virtual_band import VirtualBand

pytestmark = pytest.mark.needs("micropython")

STEADY = np.tile(FRAMES[200], (6000, 1))
# Events' lines, where digits carry and at the ends of each range.
LINES = r"""
class Link:
    def send(self, line): lines.append(line.decode())
lines = []
reporter = Reporter('d', 'r', [Link()])
for rate_hz in (4, 33, 250):
    event = Event('activity', rate_hz)
    for end in (1, 9, 10 * rate_hz - 1, 10 * rate_hz, 100000 * rate_hz, 999999999, 2**32):
        for event.label, event.confidence_q12 in LABELS:
            event.start_sample, event.end_sample = end - 1, end
            reporter.send_event(event)
"""
LABELS = [('a "b" \\ \x01%s', 1), ("é", 4095), (None, 0), (None, 4096)]


def turns_a_second(band):
    band.exec("import machine\nturns = []\nmachine.WDT.feed = lambda _: turns.append(world.ms)")
    messages = band.boot(50)
    assert not saying(messages, "gap")
    return band.board.value("len([ms for ms in turns if 10000 <= ms < 50000]) / 40")


# A second of six axes is 600 bytes or more. The MPU-9250 holds 512, and the QMI8658 must be read in 18 ms.
@pytest.mark.parametrize("sensor", config.SENSORS)
def test_the_fifo_is_read_once_for_a_decision_if_it_has_the_room(sensor):
    with stand_in(sensor=sensor) as band:
        expected = 2 if sensor in ("mpu9250", "qmi8658") else 1
        assert turns_a_second(flashed(band, STEADY)) == pytest.approx(expected, abs=0.05)


@pytest.mark.parametrize(
    ("board", "settings"), [("esp32", {}), ("pico", {"link": "uart"}), ("pico", {"rest_after_s": 600})]
)
def test_a_polled_button_an_open_radio_and_a_watch_for_stillness_keep_the_turns_short(board, settings):
    with stand_in(board) as band:
        assert turns_a_second(flashed(band, STEADY, **settings)) == pytest.approx(4, abs=0.05)


@pytest.mark.parametrize("clock_error", [-0.01, 0.01])
@pytest.mark.parametrize("sensor", ["mpu9250", "mpu6050"])
def test_a_decision_is_sent_within_a_tenth_of_a_second(sensor, clock_error):
    with stand_in(sensor=sensor) as band:
        flashed(band, STEADY).exec(f"world.chip.clock_error = {clock_error}")
        band.start(5)
        band.exec(
            "import sys\nlate = []\n"
            "log = sys.modules['wearkit_band.firmware_py.log.writer'].Log\n"
            "add = log.add_decision\n"
            "log.add_decision = lambda own, event: "
            "late.append(world.chip._at // 12 - event.end_sample) or add(own, event)"
        )
        band.resume(20)
        late = band.board.value("late")
    assert len(late) >= 19 and 0 <= min(late) <= max(late) <= 5


@pytest.mark.parametrize("sensor", config.SENSORS)
def test_the_slowest_write_to_flash_loses_no_sample(sensor):
    """A W25Q16JV may take 400 ms to erase a sector."""
    with stand_in(sensor=sensor) as band:
        flashed(band).exec(
            "ioctl = type(world.flash).ioctl\n"
            "def slow(flash, operation, block):\n"
            " world.ms += 400 * (operation == 6)\n"
            " return ioctl(flash, operation, block)\n"
            "type(world.flash).ioctl, world.chip.clock_error = slow, -0.01"
        )
        messages = band.boot(100)
        assert (saying(messages, "gap"), band.board.value("world.chip.lost_frames")) == ([], 0)
    assert len(events_of(messages)) > 45


def test_no_decision_waits_for_more_than_30_s_to_be_in_flash():
    with stand_in(sensor="mpu6050") as band:
        flashed(band, STEADY).exec(
            "writes, write = [], type(world.flash).writeblocks\n"
            "type(world.flash).writeblocks = lambda *given: writes.append(world.ms) or write(*given)"
        )
        band.boot(110)
        writes_ms = sorted(set(band.board.value("writes")))[1:-1]  # less those of the start and the stop
    # A record's first decision comes a second after the last write.
    assert len(writes_ms) == 3 and writes_ms[0] <= 32_000 and np.diff(writes_ms).max() <= 31_000


@pytest.mark.parametrize("machine", ["micropython", pytest.param("pico", marks=pytest.mark.needs("pico"))])
def test_a_line_has_the_events_values_to_four_places(machine):
    with stand_in() as band:
        if machine == "pico":
            board = VirtualBand(lambda _: (), files=files(architecture="armv6m")).board()
            board.interrupt()
        else:
            board = flashed(band).board
            board.run("import sys\nsys.path.insert(0, '/wearkit/a')")
        board.run(
            "from wearkit_band.edge.event import Event\n"
            f"from wearkit_band.firmware_py.reporter import Reporter\nLABELS = {LABELS!r}{LINES}"
        )
        lines = [json.loads(board.value(f"lines[{at}]")) for at in range(board.value("len(lines)"))]
    expected = [
        {
            "type": "activity",
            "start": pytest.approx((end - 1) / rate_hz, abs=5.1e-5),
            "end": pytest.approx(end / rate_hz, abs=5.1e-5),
            "label": label,
            "confidence": pytest.approx(confidence_q12 / 4096, abs=5.1e-5),
        }
        for rate_hz in (4, 33, 250)
        for end in (1, 9, 10 * rate_hz - 1, 10 * rate_hz, 100_000 * rate_hz, 999_999_999, 2**32)
        for label, confidence_q12 in LABELS
    ]
    assert events_of(lines) == expected
    assert lines[-1]["source"] == {"device": "d", "run": "r", "seq": 84}


def test_decisions_go_on_after_a_billion_samples():
    with stand_in() as band:
        flashed(band, STEADY).start(5)
        band.exec("world.chip.address = None\nworld.chip.reset()")
        for _ in range(47):
            band.exec("world.ms += 5 * 86_400_000")
            band.resume(1)
        band.exec("world.chip.address = 0x68")
        said = events_of(band.resume(10) + band.stop())
        kept = events_of(logged(band.board)[0])
    assert len(said) > 5 and said[0]["end"] > 1e9 / 50
    assert kept[-len(said) :] == said


@pytest.mark.needs("pico")
@pytest.mark.parametrize(("hop", "decisions"), [(50, 10), (2000, 0)])
def test_only_an_event_leaves_garbage(hop, decisions):
    """From the 20th second to the 30th."""
    model = models.build(hops=(hop, hop), smoothing=0)
    watch = (
        b"import gc, machine\nseen, at = [0] * 99, [0]\n"
        b"def note(_):\n seen[at[0]] = gc.mem_alloc()\n at[0] += 1\n"
        b" if at[0] == 3: print('heap', seen[1], seen[2])\n"
        b"timer = machine.Timer(period=10000, callback=note)"
    )
    band = VirtualBand(lambda _: [STEADY.tobytes()], files=files(model, "armv6m") | {"boot.py": watch})
    band.advance(31)
    before, after = map(int, re.search(rb"heap (\d+) (\d+)", band.output).groups())
    lines = [json.loads(line) for line in band.output.split(b"\n")[:-1] if line.startswith(b"{")]
    assert events_of(lines) == on_host(STEADY[:1510], model)[: len(events_of(lines))]
    assert len(events_of(lines)) > 2.5 * decisions
    assert 0 <= after - before <= 128 + 400 * decisions  # the record that is being gathered may grow
