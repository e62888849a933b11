"""How a cycle model tells its motion from a similar one: by the posture, and by learning from background."""

from array import array
from pathlib import Path

import numpy as np
import pytest
from edge_support import checked
from recordings_support import RATE_HZ, G, recording, write_csv
from scipy.spatial.transform import Rotation

import wearkit
from wearkit.edge import Runtime
from wearkit.edge.errors import InputError
from wearkit.edge.frontend.bins import ORIGIN
from wearkit.edge.tasks.cycle import guard, posture, tracking
from wearkit.interface.io.files import open_model

PERIOD_S = 1.1


def stride(seconds, limp=0.0, lean_deg=0.0, seed=0):
    """Down is -y, and the leg jerks towards +z. A limp changes the magnitude, but within the tube."""
    angle = 2 * np.pi * np.arange(round(seconds * RATE_HZ)) / RATE_HZ / PERIOD_S
    up = G + 1.5 * np.sin(angle + 1) + 3 * np.sin(2 * angle + 4) + limp * np.sin(3 * angle)
    values = np.column_stack([0 * up, -up, 2 * np.cos(angle) + 1.5 * np.cos(2 * angle)])
    values += np.random.default_rng(seed).normal(0, 0.4, values.shape)
    return Rotation.from_euler("x", -lean_deg, degrees=True).apply(values)


def said(folder, kind, *parts, turn=None):
    values = np.vstack(parts) @ (np.eye(3) if turn is None else turn)
    events = wearkit.run(folder / "c.wkm", write_csv(folder, recording(values, path="later.csv")))
    return [each for each in events if each["type"] == kind]


def train(folder, **options):
    shown = write_csv(folder, recording(stride(33, seed=1), path="shown.csv"))
    return wearkit.train(shown, folder / "c.wkm", task="cycle", **options)


@pytest.mark.parametrize(
    "turn",
    [np.eye(3), np.diag([1, -1, -1]), np.diag([1, 1, -1]), Rotation.from_rotvec([1, 2, 3]).as_matrix()],
)
def test_a_lean_with_another_gait_is_a_change_however_the_sensor_is_worn(tmp_path, turn):
    train(tmp_path, wear="pocket")
    parts = stride(11), stride(11, limp=1.3, lean_deg=8), stride(11)
    (change,) = said(tmp_path, "change", *parts, turn=turn)
    assert (change["start"], change["end"] < 14) == (pytest.approx(11, abs=0.7), True)
    ends = np.array([each["end"] for each in said(tmp_path, "cycle", *parts, turn=turn)])
    assert np.histogram(ends, [0, 12, 22, 34])[0] == pytest.approx([10, 0, 10], abs=1)


@pytest.mark.parametrize(
    "middle",
    [stride(11, limp=1.3), stride(11, lean_deg=25), stride(11, limp=1.3, lean_deg=-8)],
    ids=["another gait alone", "a sensor that slips", "a small lean against the swing"],
)
def test_these_are_no_change(tmp_path, middle):
    train(tmp_path)
    assert said(tmp_path, "change", stride(11), middle) == []


@pytest.mark.parametrize(("wear", "changes"), [("pocket", 1), ("wrist", 0)])
def test_a_wrist_may_gesture_for_two_seconds(tmp_path, wear, changes):
    train(tmp_path, wear=wear)
    gesture = stride(2.2, limp=1.3, lean_deg=8)
    assert len(said(tmp_path, "change", stride(11), gesture, stride(11))) == changes


def test_the_old_posture_is_forgotten_in_the_end(tmp_path):
    train(tmp_path)
    cycles = said(tmp_path, "cycle", stride(11), stride(44, limp=1.3, lean_deg=8))
    assert sum(each["end"] > 44 for each in cycles) == pytest.approx(10, abs=1)


def test_background_at_another_rate_is_silenced_and_the_motion_is_still_counted(cli, tmp_path):
    train(tmp_path)
    assert len(said(tmp_path, "cycle", stride(22, limp=1.2, seed=2))) > 15
    other = tmp_path / "other.csv"
    rows = np.column_stack([np.arange(33 * RATE_HZ) / RATE_HZ, stride(33, limp=1.2)])[::2]
    np.savetxt(other, rows, delimiter=",", header="time,acc_x,acc_y,acc_z", comments="")
    words = (
        "train",
        tmp_path / "shown.csv",
        "--task",
        "cycle",
        "-o",
        tmp_path / "c.wkm",
        "--background",
        other,
    )
    assert "0 cycles, from 2" in cli(*words, "--report", "c.html").out
    assert "recordings give 0 cycles" in Path("c.html").read_text()
    assert said(tmp_path, "cycle", stride(22, limp=1.2, seed=2)) == []
    assert len(said(tmp_path, "cycle", stride(22))) == pytest.approx(20, abs=1)


def test_background_that_holds_the_motion_is_named_and_costs_no_cycles(cli, tmp_path):
    shown = write_csv(tmp_path, recording(stride(33, seed=1), path="shown.csv"))
    same = write_csv(tmp_path, recording(stride(22, seed=3), path="same.csv"))
    report = cli("train", shown, "--task", "cycle", "-o", tmp_path / "c.wkm", "--background", same, "--json")
    assert "same.csv" in report.json()["warnings"][-1]
    assert len(said(tmp_path, "cycle", stride(22))) == pytest.approx(20, abs=1)


@pytest.mark.parametrize(("key", "value"), [("cycles", 5), ("entry", 0), ("lean", 0.5), ("patience", -1)])
def test_a_guard_out_of_range_is_refused(tmp_path, key, value):
    train(tmp_path)
    model = open_model(tmp_path / "c.wkm").model
    model.spec["tubes"][0]["guard"][key] = value
    with pytest.raises(InputError):
        Runtime(model, lambda _: None)


def measured(state, counts):
    rows = np.zeros((4, ORIGIN), np.uint16)
    rows[1:, : len(counts)] = counts.T + 32768
    last = ORIGIN + len(counts) - 1
    checked(posture.measure)(state, array("H", rows.tobytes()), ORIGIN - 1, last, 8 * len(counts))


def learn(own):
    """The first look of a locked tracker that fits well makes its posture the usual one."""
    state = array("i", bytes(4 * tracking.CYCLES))
    state[tracking.IS_LOCKED] = 1
    own[posture.STATE :] = array("i", [0] * 4)
    checked(guard.judge)(own, state, 0)


@pytest.mark.parametrize(("moved", "share"), [((0, 0, 400), 1), ((400, 0, 0), 2 / 3), ((0, 0, -400), 1 / 3)])
def test_a_lean_counts_by_its_direction(moved, share):
    state = array("i", bytes(4 * posture.STATE))
    counts = np.array([[0, -4096, -1000]] * 3 + [[0, -4096, 3000]])
    measured(state, counts)
    learn(state)
    measured(state, counts + moved)
    assert checked(posture.lean)(state) == pytest.approx(share * 400 / 4, abs=1.5)


@pytest.mark.parametrize("length", [1, 32, 2560])
def test_full_scale_input_does_not_overflow(length):
    state, random = array("i", bytes(4 * posture.STATE)), np.random.default_rng(0)
    for high in (0, 1, 0.03, 0.97, 0.5):
        counts = np.where(random.random((length, 3)) < high, 32767, -32768)
        measured(state, counts)
        assert np.array(state[:3]) / 16 - 32768 == pytest.approx(counts.mean(axis=0), abs=1)
        if high:
            assert 0 <= checked(posture.lean)(state) < 2**15
        learn(state)
