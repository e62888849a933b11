"""Orientation, segmenters and a cut's features, against reference libraries and cases worked by hand."""

from array import array
from pathlib import Path

import models
import numpy as np
import pandas as pd
import pytest
import pywt
from ahrs.filters import Madgwick
from edge_support import checked
from movement_support import turning
from recordings_support import recording

from benchmarks.papers import sepahvand_floats
from wearkit.edge.features import BIAS
from wearkit.edge.frontend.signals import Signals
from wearkit.edge.tasks.movement.spans import Spans
from wearkit.trainer.host.feed import UNITS, counts
from wearkit.trainer.host.jit import compile_kernel
from wearkit.trainer.tasks import options_for
from wearkit.trainer.tasks.front_end import front_end
from wearkit.trainer.tasks.movement.cutting import cuts_of

REAL = Path(__file__).parents[4] / "shared" / "data" / "transitions" / "exp01_user01.csv.gz"
PER_RAD_S = UNITS["gyr"]["counts_per_unit"]
FRONT = front_end([recording(np.zeros((50, 6)))], options_for(gravity="madgwick", gravity_gain=0.2), [])


def derived(frames, channels, compiler=compile_kernel):
    signals, rows = Signals(FRONT, channels, 2, compiler), []
    samples = models.samples(frames)
    for index in range(len(frames)):
        signals.take(samples, index, 1)
        signals.derive()
        rows.append(
            [
                signals.ring[signals.row(name) + ((signals.head - 1) & signals.mask)] - 32768
                for name in channels
            ]
        )
    return np.array(rows, np.float64)


def degrees_between(one, other):
    return np.degrees(np.arctan2(np.linalg.norm(np.cross(one, other), axis=1), (one * other).sum(axis=1)))


def ahrs_gravity(frames):
    w, x, y, z = Madgwick(
        gyr=frames[:, 3:] / PER_RAD_S, acc=frames[:, :3] / 1.0, frequency=50, gain=0.033
    ).Q.T
    return np.column_stack([x * z - w * y, w * x + y * z, 0.5 - x * x - y * y])


def test_gravity_follows_a_known_turn_through_shaking():
    still = turning(np.sin(np.arange(1500)[:, None] * [0.02, 0.031, 0.05]) * [2, 3, 1])
    shaken = still + np.sin(np.arange(1500)[:, None] * 0.5) * [3, 0, 2, 0, 0, 0]
    found = derived(counts(recording(shaken), models.INPUTS), ["grav_x", "grav_y", "grav_z"])
    assert degrees_between(found, still[:, :3]).max() < 3
    np.testing.assert_allclose(np.linalg.norm(found, axis=1), 4096, atol=3)


@pytest.mark.skipif(not REAL.exists(), reason="the real recordings are not at hand")
def test_orientation_is_within_2_degrees_of_ahrs_on_a_real_recording():
    frames = counts(recording(pd.read_csv(REAL).iloc[:9000, 1:7]), models.INPUTS)
    assert degrees_between(derived(frames, ["grav_x", "grav_y", "grav_z"]), ahrs_gravity(frames)).max() < 2


@pytest.mark.parametrize("up", [(0, 0, 4096), (0, 0, -4096), (4096, 0, 0), (0, -2896, 2896)])
def test_a_push_along_gravity_is_acc_up_however_the_sensor_lies(up):
    frames = np.tile([*up, 0, 0, 0], (60, 1))
    frames[50, :3] = np.array(up) * 1.25
    # A quarter of 1 g, times a low-passed gravity that has moved a fifth of the way.
    np.testing.assert_allclose(derived(frames, ["acc_up"])[49:51, 0], [0, 1024 * 1.05], atol=12)


def measured(names, values, start, end, now, compiler=compile_kernel):
    """Of one channel, whose bins begin at number 4,096."""
    spans = Spans(names, ["a"], 512, compiler)
    history = array(
        "H", np.pad(np.asarray(values) + 32768, (0, 512 - len(values))).astype(np.uint16).tobytes()
    )
    spans.measure(history, array("i", [4096 + now, 4096 + start, 4096 + end, 511]))
    return np.array(spans.values) - BIAS


def test_a_cuts_features_are_the_means_and_extremes_that_they_name():
    values = [9, 9, 9, 3, 6, 9, 10, 0, -20, 40, 8, 12]
    expected = {
        "part(a,1/2)": 5 * 256,
        "part(a,2/2)": 10 * 256,
        "before(a,0.0-0.6s)": 6 * 256,
        "before(a,0.6-2.0s)": 9 * 256,
        "last(a,0.2-0.6s)": 24 * 256,
        "after(a)": 10 * 256,
        "change(a)": 4 * 256,
        "least(a)": -20 * 256,
        "most(a)": 40 * 256,
        "rise(a)": 6 * 16,
        "fall(a)": 28 * 16,
        "duration()": 4 * 256,
    }
    assert dict(zip(expected, measured(list(expected), values, 6, 10, 12), strict=True)) == expected


def test_lift_is_the_height_gained_between_two_rests_whatever_the_sensors_offset():
    # Speeds of 5, 5, 5 and 0 take the sensor up by 15.
    values = np.array([0, 0, 0, 0, 0, 0, 5, 0, 0, -5, 0, 0]) + 4100
    assert list(measured(["lift(a)", "lift(a,0.0-2.0s)"], values, 5, 10, 12)) == [15 * 16] * 2


@pytest.mark.filterwarnings("ignore:Level value")
@pytest.mark.parametrize("length", [25, 77, 400])
@pytest.mark.parametrize("size", [20, 900, 10**6])
def test_wavelet_energies_are_within_2_percent_of_pywavelets(length, size):
    random = np.random.default_rng(length)
    signal = np.sin(np.arange(length) * 0.2) + random.normal(0, 0.3, length) + 0.2
    signal = np.rint(size * signal).clip(-32768, 32767).astype(int)
    expected = []
    for which in range(9):
        window = signal[length * which // 10 : length * (which + 2) // 10]
        levels = (pywt.wavedec(window, "db5", "zero", level)[:2] for level in range(2, 7))
        expected.append(sum((part**2).sum() for level in levels for part in level))
    roots = measured([f"wavelet(a,{which}/9)" for which in range(1, 10)], signal, 0, length, length) / 16
    np.testing.assert_allclose(roots**2, expected, rtol=0.02)


def test_the_presets_front_end_follows_the_paper_in_floats_stage_by_stage():
    """A sensor that tips over by a quarter turn, while it is lifted and set down."""
    time_s = np.arange(400) / 50
    rate = np.pi / 4 * (1 - np.cos(np.pi * (time_s - 3))) * (abs(time_s - 4) < 1)
    angle, lift = np.cumsum(rate) / 50, 3 * np.sin(np.pi * (time_s - 3)) * (abs(time_s - 4) < 1)
    up = np.column_stack([0 * angle, np.sin(angle), np.cos(angle)])
    values = np.hstack([up * (9.80665 + lift)[:, None], np.outer(rate, [1, 0, 0])])
    spec = front_end([recording(values)], options_for(preset="micro-movements"), [])
    signals = Signals(spec, ["acc_up"], 450, compile_kernel)
    signals.take(models.samples(counts(recording(values), spec["inputs"])), 0, 400)
    signals.derive()
    ours = np.array(signals.ring[signals.row("acc_up") :][:400], int) - 32768
    per_unit, theirs = UNITS["acc"]["counts_per_unit"], sepahvand_floats.along_gravity(values)
    assert np.ptp(theirs) > 5
    np.testing.assert_allclose(ours / per_unit, theirs, atol=0.05)
    roots = measured([f"wavelet(a,{which}/9)" for which in range(1, 10)], ours[150:260], 0, 110, 110) / 16
    np.testing.assert_allclose((roots / per_unit) ** 2, sepahvand_floats.energies(theirs[150:260]), rtol=0.05)


def test_the_threshold_cuts_bursts_and_survives_a_loud_start():
    """Loud from 0 s, a burst at 6 s with a lull in it, a blip at 10 s, and 12 s without rest from 13 s."""
    time_s = np.arange(1500) / 50
    loud = (
        (time_s < 2)
        | ((abs(time_s - 7) < 1) & (abs(time_s - 7) > 0.15))
        | (abs(time_s - 10) < 0.1)
        | (abs(time_s - 19) < 6)
    )
    frames = np.outer(4096 + loud * np.where(time_s < 2, 900, 300) * np.sin(time_s * 19), [0, 0, 1, 0, 0, 0])
    segmenter = {"kind": "threshold", "unit": "", "settings": [42**2, 209**2, 50, 30, 25, 400]}
    _, places = cuts_of(
        FRONT | {"bin": 1, "segmenter": segmenter, "features": ["duration()"]}, frames.astype(np.int16)
    )
    np.testing.assert_allclose(places[:, :2] / 50, [[0, 2], [6, 8], [13, 21], [21, 25]], atol=0.15)


def test_nothing_overflows_32_bits_at_full_scale():
    random = np.random.default_rng(0)
    frames = np.repeat(random.choice([-32768, 0, 32767], (40, 6)), 3, axis=0)
    np.testing.assert_array_equal(derived(frames, ["acc_up"], checked), derived(frames, ["acc_up"]))
    names = ["wavelet(a,1/1)", "part(a,1/1)", "rise(a)", "fall(a)", "change(a)", "lift(a)"]
    for values in (
        np.full(400, -32768),
        np.repeat([32767, -32768], [3, 397]),
        random.choice([-32768, 32767], 400),
    ):
        np.testing.assert_array_equal(
            measured(names, values, 3, 399, 400, checked), measured(names, values, 3, 399, 400)
        )
