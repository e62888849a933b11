"""An exercise model does without the gyroscope while the arm is quiet, and a band rests while it is still."""

import io
import json
import re
from array import array

import numpy as np
import pytest
from band_support import events_of, files, flashed, saying
from exercise_support import model_bytes, quickly, session
from falls_support import fall
from recordings_support import RATE_HZ, recording, write_csv, write_folder

import wearkit
from wearkit.edge import InputError, Runtime
from wearkit.edge.model import read
from wearkit.export.bench import battery, firmware_cost, model_cost
from wearkit.export.bundles.wristband.config import SENSORS
from wearkit.export.machines.unix_band import stand_in
from wearkit.export.machines.virtual_band import VirtualBand, chip_frames
from wearkit.interface.programme.fitting import guided
from wearkit.trainer.host.feed import counts
from wearkit.trainer.host.jit import compile_kernel
from wearkit.trainer.modelfile.file import amended, decode

PLAN = [25, ("curl", 8), 30, ("raise", 6), 20]
PROGRAMME = 'health_group = 3\n[[stage]]\nsteps = [{ exercise = "curl", sets = 2, repetitions = 6 }]\n'


def frames_of(made):
    return counts(made, list(made.channels))


def run(frames, block=50):
    """The events, and whether the gyroscope was wanted as each frame came."""
    events, wanted, model = [], [], read(io.BytesIO(model_bytes()))
    runtime = Runtime(model, lambda event: events.append(json.loads(event.json())), compiler=compile_kernel)
    for at in range(0, len(frames), block):
        own = frames[at : at + block]
        wanted += [runtime.task.gyro_gate.wants_gyro()] * len(own)
        runtime.push(array("h", own.tobytes()), len(own))
    return events, np.array(wanted)


def sets_of(events):
    return [(each["label"], each["count"]) for each in events if each["type"] == "set"]


def test_the_gyroscope_is_wanted_through_each_set_and_not_in_the_rests():
    """It stays on for 20 s after any motion, in case that is a hold."""
    made = session(5, [60, ("curl", 8), 120, ("raise", 6), 60])
    events, wanted = run(frames_of(made), block=1)
    is_set = np.asarray(made.labels != "rest")
    assert sets_of(events) == [("curl", 8), ("raise", 6)]
    assert wanted[is_set].mean() > 0.94 and not wanted[22 * RATE_HZ : 60 * RATE_HZ].any()
    assert wanted[~is_set].mean() < 0.35


def test_what_it_reads_while_off_or_starting_changes_no_event():
    frames = frames_of(session(5, PLAN))
    events, wanted = run(frames, block=1)
    half_s = RATE_HZ // 2
    is_ready = np.convolve(np.pad(wanted, (half_s, 0), "edge"), np.ones(half_s + 1), "valid") > half_s
    frames[~is_ready, 3:] = 9999
    assert run(frames, block=37)[0] == events
    frames[:, 3:] = 0
    assert run(frames)[0] != events


@pytest.mark.parametrize("gate", [[0, 25], [1000], [1000, "long"], None])
def test_a_damaged_gate_is_refused(gate):
    with pytest.raises(InputError, match="damaged"):
        amended(decode(model_bytes()), gate=gate)


def test_the_gate_allocates_nothing(viper_target):
    samples = {"set": array("h", frames_of(session(5, [5, ("curl", 3), 1])).tobytes())}
    cost = model_cost.bench(model_bytes(), samples, target=viper_target)
    assert (cost.alloc_bytes_per_s, cost.heap_locked) == (0, True)


@pytest.mark.needs("micropython")
def test_other_targets_give_the_same_events_as_the_gate_opens_and_closes(tmp_path):
    (tmp_path / "m.wkm").write_bytes(model_bytes())
    path = write_csv(tmp_path, session(5, [6, ("curl", 6), 1]))
    result = wearkit.verify(tmp_path / "m.wkm", path, on=["python", "micropython", "wristband"])
    assert result["ok"], result


@pytest.mark.needs("micropython")
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_band_turns_its_gyroscope_off_without_a_gap(sensor):
    frames = frames_of(session(5, PLAN))
    with stand_in(sensor=sensor) as band:
        messages = flashed(band, frames, model=model_bytes()).boot(200)
        spent_us = band.board.value("world.chip.spent_us")
    events, wanted = run(frames)
    assert (sets_of(events_of(messages)), saying(messages, "gap")) == (sets_of(events), [])
    if sensor.startswith("mpu"):  # the others sample at another rate
        assert events_of(messages) == events
    share = spent_us["gyroscope"] / (spent_us["gyroscope"] + spent_us["accelerometer"])
    assert share == pytest.approx(1 if sensor == "qmi8658" else wanted.mean(), abs=0.03)


@pytest.mark.needs("micropython")
@pytest.mark.parametrize("is_guided", [False, True])
def test_a_band_rests_by_itself_and_counts_the_set_that_wakes_it(tmp_path, is_guided):
    (tmp_path / "p.toml").write_text(PROGRAMME)
    file = guided(decode(model_bytes()), tmp_path / "p.toml" if is_guided else None, None)
    frames = frames_of(session(5, [150, ("curl", 8)]))
    with stand_in() as band:
        events = events_of(flashed(band, frames, model=file.device_bytes).boot(300))
        assert 88e6 < band.board.value("world.chip.spent_us['resting']") < 92e6
    (ours,), (hosts,) = ([each for each in own if each["type"] == "set"] for own in (events, run(frames)[0]))
    assert (ours["count"], ours["end"]) == (8, pytest.approx(hosts["end"], abs=1))
    assert not {"alert", "gap"} & {each["type"] for each in events}


@pytest.mark.needs("micropython")
@pytest.mark.parametrize("sensor", SENSORS)
def test_a_fall_soon_after_a_rest_still_raises_the_alert(sensor):
    file, values = guided(decode(model_bytes()), None, None, falls=True), fall(RATE_HZ)[3 * RATE_HZ :]
    frames = frames_of(recording(np.vstack([np.tile(values[0], (90 * RATE_HZ, 1)), values])))
    with stand_in(sensor=sensor) as band:
        messages = flashed(band, frames, model=file.device_bytes).boot(200)
    assert saying(messages, "gap")[0]["cause"] == "the wearer was still"
    assert [each["label"] for each in events_of(messages)] == ["impact"]


@pytest.mark.needs("pico")
def test_a_programme_fits_the_picos_stack_with_a_sensor_that_is_resampled(tmp_path):
    steps = '{ exercise = "curl", repetitions = 4 }, { exercise = "raise", repetitions = 4 }'
    (tmp_path / "p.toml").write_text(f"health_group = 3\n[[stage]]\nsteps = [{steps}]\n")
    file = guided(decode(model_bytes()), tmp_path / "p.toml", None)
    stretches = [frames_of(session(5, [1, (name, 5), 0.0])).tobytes() for name in ("curl", "raise", "squat")]
    band = VirtualBand(lambda _: stretches, files=files(file.device_bytes, "armv6m"), sensor="lsm6dsox")
    band.advance(32)
    assert b'"finished"' in band.output and b'"error"' not in band.output


@pytest.mark.needs("pico")
def test_the_battery_is_estimated_from_the_states_of_an_unplugged_pico():
    file = guided(decode(model_bytes()), None, None, falls=True)
    states = firmware_cost.states(file.model, file.device_bytes, chip_frames(file.label_samples()["curl"], 6))
    assert {name: state.sensor for name, state in states.items()} == {
        "exercise": "gyroscope",
        "moving": "gyroscope",
        "quiet": "accelerometer",
        "still": "resting",
    }
    assert 0 < states["still"].awake_share < states["quiet"].awake_share < states["moving"].awake_share < 0.1


def test_a_day_adds_up_as_on_paper():
    """8 × (1.3 + 0.02) + 16 × (1.3 + 0.237 + 0.45), with 1.125 for the radio and 0.167 for the flash."""
    awake = battery.State(0.01, "accelerometer")
    states = {"still": battery.State(0, "resting"), "quiet": awake, "moving": awake, "exercise": awake}
    assert 24 * battery.mean_ma(battery.day(states)) == pytest.approx(43.644, abs=0.005)


def test_the_report_shows_what_the_gyroscope_buys_and_costs(tmp_path):
    folder = write_folder(
        tmp_path / "data", [session(number, [("curl", 6), ("raise", 6)]) for number in (0, 1)]
    )
    with quickly():
        wearkit.train(folder, tmp_path / "m.wkm", task="exercise", report=tmp_path / "m.html")
    section = (tmp_path / "m.html").read_text().partition("buys and costs")[2].partition("</table>")[0]
    hours = [int(each) for each in re.findall(r"<td>(\d+)</td></tr>", section)]
    # The gate is open for nearly all of daily life, so it gains less than an hour.
    assert len(hours) == 3 and hours[0] <= hours[1] < hours[2]
