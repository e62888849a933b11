"""The `tilt_*` channels, against rotations that scipy works out."""

import copy
import itertools

import numpy as np
import pytest
from edge_support import HIGHEST, LOWEST, checked, front_end, noise
from kernel_support import on_pico
from scipy.spatial.transform import Rotation

from benchmarks.hinge import COLUMNS, hinge
from benchmarks.tilt import angles_deg, counts, derived, description, vectors
from wearkit.edge import InputError
from wearkit.edge.frontend.signals import Signals
from wearkit.edge.frontend.stages.tilt import follow
from wearkit.edge.viper import unchanged
from wearkit.trainer.host.jit import compile_kernel

TILT = ["tilt_x", "tilt_y", "tilt_z"]
UP = np.array([2, -3, 6]) / 7 * 4096
AXIS = np.array([8, 4, 1]) / 9


def spinning(deg_s, seconds, rate_hz=50):
    """Frames of a sensor that turns steadily on the spot, so that the first three columns are the truth."""
    time_s = np.arange(seconds * rate_hz)[:, None] / rate_hz
    up = Rotation.from_rotvec(deg_s * time_s * AXIS, degrees=True).inv().apply(UP)
    return np.rint(np.hstack([up, np.tile(16.4 * deg_s * AXIS, (len(up), 1))]))


def extremes(length):
    """Noise, then each rail of the gyroscope in turn with the accelerometer held at a corner."""
    rails = itertools.product([LOWEST, 0, HIGHEST], repeat=3)
    held = [[LOWEST, LOWEST, HIGHEST, *gyr] for gyr in rails]
    return np.vstack([np.repeat(held, length, axis=0), noise(4 * length, 6)])


@pytest.mark.parametrize(
    ("rate_hz", "deg_s"), [(10, 300), (25, 700), (50, 5), (50, 1000), (200, 5), (200, 2000)]
)
def test_tilt_keeps_up_with_a_steady_turn(rate_hz, deg_s):
    frames = spinning(deg_s, 10, rate_hz)
    found = vectors(frames, rate_hz=rate_hz)
    assert angles_deg(found, frames[:, :3]).max() < 1
    assert np.linalg.norm(found, axis=1) == pytest.approx(4096, rel=0.01)


def test_shaking_by_a_g_while_turning_is_not_taken_for_tilt():
    frames = spinning(90, 12)
    up = frames[:, :3].copy()
    level = np.cross(UP, AXIS) / np.linalg.norm(np.cross(UP, AXIS))
    time_s = np.arange(len(up))[:, None] / 50
    turns = Rotation.from_rotvec(90 * time_s * AXIS, degrees=True)
    frames[:, :3] += turns.inv().apply(4096 * np.cos(2 * np.pi * time_s) * level)
    errors = angles_deg(vectors(frames), up)
    assert errors[0] == pytest.approx(45, abs=0.2)
    assert errors[100:].max() < 5
    assert errors[400:].max() < 1.5


@pytest.mark.parametrize("rate_hz", [10, 50, 200])
def test_the_gyroscopes_bias_is_learnt_at_rest(rate_hz):
    """Left alone, these 3.5 °/s over the filter's delay of 2.5 s would cost about 8°."""
    frames = np.tile([*UP, 33, -33, -33], (20 * rate_hz, 1))
    assert angles_deg(vectors(frames, rate_hz=rate_hz)[-1], UP) < 0.2


def test_a_restart_forgets_everything():
    signals, frames = Signals(description(50), TILT, 40, unchanged), spinning(100, 2)
    derived(signals, TILT, np.tile([0, 4096, 0, 30, 30, 30], (200, 1)))
    signals.restart()
    assert np.array_equal(derived(signals, TILT, frames), vectors(frames))


def test_each_unit_has_its_own_tilt():
    one, other = spinning(200, 3), counts(hinge(90, 1.5, 2, seed=0))
    inputs = [unit + name for unit in ("u1_", "u2_") for name in COLUMNS]
    channels = ["u2_tilt_z", "u1_tilt_y", "u2_tilt_x"]
    signals = Signals(front_end(inputs=inputs, rate_hz=50), channels, 20, checked)
    expected = np.column_stack([vectors(other)[:, 2], vectors(one)[:, 1], vectors(other)[:, 0]])
    assert np.array_equal(derived(signals, channels, np.hstack([one, other])), expected)


def test_a_vector_beyond_the_range_saturates():
    frames = np.tile([HIGHEST, HIGHEST, 0, 0, 0, 0], (20, 1))
    frames[10:, 5] = 16.4 * 250  # 45° in nine samples, which brings 11 g onto x
    assert vectors(frames)[-1, 0] == HIGHEST
    assert vectors(frames * [-1, -1, 1, 1, 1, 1])[-1, 0] == LOWEST


@pytest.mark.parametrize("rate_hz", [10, 14, 25, 50, 200])
def test_full_scale_input_overflows_nothing_and_numba_agrees(rate_hz):
    frames = extremes(12)
    assert np.array_equal(vectors(frames, "tilt", rate_hz, checked), vectors(frames, "tilt", rate_hz))


@pytest.mark.parametrize("rate_hz", [10, 50, 200])
def test_rounding_does_not_lengthen_the_states(rate_hz):
    """Gravity lies along the axis of the turn, so only the filter's small gain works against growth."""
    for spin in (100, 3000, HIGHEST):
        frames = np.tile([16000, 16000, 16000, spin, spin, spin], (20 * rate_hz, 1))
        assert vectors(frames, rate_hz=rate_hz)[-1] == pytest.approx(16000, rel=0.03)


@pytest.mark.parametrize("rate_hz", [9, 201])
def test_a_rate_out_of_range_is_refused(rate_hz):
    with pytest.raises(InputError, match="from 10 to 200"):
        Signals(description(rate_hz), TILT, 20, unchanged)


def test_tilt_needs_a_gyroscope():
    with pytest.raises(InputError, match="no channel gyr_x"):
        Signals(front_end(rate_hz=50), TILT, 20, unchanged)


def calls(frames, rate_hz, block):
    """The arguments of each call of the kernel, and its buffers after numba has run it."""
    before, after = [], []

    def recorded(ring, plan, *span):
        before.append((copy.copy(ring), copy.copy(plan), *span))
        compile_kernel(follow)(ring, plan, *span)
        after.append([list(ring), list(plan)])

    signals = Signals(description(rate_hz), TILT, 20, lambda kernel: recorded if kernel is follow else kernel)
    for start in range(0, len(frames), block):
        derived(signals, TILT, frames[start : start + block])
    return before, after


@pytest.mark.needs("pico")
def test_the_pico_agrees_without_allocating_and_within_its_time():
    wild, wild_after = calls(extremes(4), 10, 31)
    worn, worn_after = calls(counts(hinge(120, 2, 1, seed=1, rest_before_s=3)), 50, 25)
    outcomes = on_pico(follow, wild + worn)
    assert [each.buffers for each in outcomes] == wild_after + worn_after
    assert sum(each.time_us for each in outcomes[-2:]) < 1600
