"""The front end: filters, gravity, magnitude, and which of them run."""

import math

import numpy as np
import pytest
from edge_support import (
    ACC,
    HIGHEST,
    LOWEST,
    Meter,
    Tally,
    blocks,
    checked,
    front_end,
    measure,
    noise,
    packed,
    push,
)
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.lib.stride_tricks import sliding_window_view
from scipy import signal

from wearkit.edge import InputError
from wearkit.edge.frontend.signals import Signals
from wearkit.edge.viper import unchanged

RAILS = np.repeat(np.resize([LOWEST, HIGHEST], 6), [260, 260, 1, 1, 3, 5])[:, None].repeat(3, axis=1)
CHAIN = [["median", 4], ["average", 7], ["median", 3]]


def channel(name, frames, *, sizes=(23,), compiler=unchanged, **changes):
    """Every sample of one channel."""
    signals = Signals(front_end(**changes), [name], max(sizes), compiler)
    samples = []
    for block in blocks(len(frames), sizes):
        count, index = len(frames[block]), 0
        while index < count:
            index += signals.take(packed(frames[block]), index, count - index)
        signals.derive()
        cells = np.arange(signals.head - count, signals.head) & signals.mask
        samples += [signals.ring[signals.row(name) + cell] - 32768 for cell in cells]
    return np.array(samples)


def filtered(x, kind, size):
    """A causal filter that repeats the first sample before the start and rounds halves up."""
    windows = sliding_window_view(np.pad(x, (size - 1, 0), mode="edge"), size)
    return np.floor({"average": np.mean, "median": np.median}[kind](windows, axis=1) + 0.5)


def low_passed(x, gain_q12):
    gain = gain_q12 / 4096
    return signal.lfilter([gain], [1, gain - 1], x - x[0]) + x[0]


def test_an_input_passes_unchanged():
    frames = noise(200)
    assert np.array_equal(channel("acc_y", frames, compiler=checked), frames[:, 1])


@pytest.mark.parametrize("kind", ["average", "median"])
@pytest.mark.parametrize("size", [2, 3, 4, 5, 16, 17, 254, 255])
def test_a_filter_equals_numpy(kind, size):
    frames = np.vstack([noise(400), noise(200) // 16384])
    assert np.array_equal(
        channel("acc_z", frames, filters=[[kind, size]]), filtered(frames[:, 2], kind, size)
    )


@pytest.mark.parametrize(("kind", "size"), [("average", 255), ("median", 8), ("median", 9)])
def test_a_filter_stays_within_32_bits_at_full_scale(kind, size):
    result = channel("acc_x", RAILS, filters=[[kind, size]], compiler=checked)
    assert np.array_equal(result, filtered(RAILS[:, 0], kind, size))


def test_filters_apply_in_order():
    frames = noise(300)
    expected = frames[:, 0]
    for kind, size in CHAIN:
        expected = filtered(expected, kind, size)
    assert np.array_equal(channel("acc_x", frames, filters=CHAIN, compiler=checked), expected)


@pytest.mark.parametrize("gain_q12", [1, 40, 256, 4095, 4096])
def test_gravity_is_within_a_count_of_a_first_order_low_pass(gain_q12):
    frames = np.vstack([RAILS, noise(300)])
    result = channel("grav_y", frames, gravity={"gain_q12": gain_q12}, compiler=checked)
    assert np.abs(result - low_passed(frames[:, 1], gain_q12)).max() <= 1


def test_a_still_sensor_has_no_linear_acceleration():
    frames = np.repeat([[0, 0, 0], [100, -4096, 7]], [1, 400], axis=0)
    assert channel("lin_norm", frames)[-1] == 0
    assert not channel("lin_norm", frames[1:]).any()


def test_linear_acceleration_is_the_rest_and_saturates():
    frames = np.vstack([RAILS, noise(300)])
    result = channel("lin_x", frames, compiler=checked)
    expected = (frames[:, 0] - low_passed(frames[:, 0], 256)).clip(LOWEST, HIGHEST)
    assert np.abs(result - expected).max() <= 1
    assert (result.min(), result.max()) == (LOWEST, HIGHEST)


def test_the_norm_is_the_integer_square_root_and_saturates():
    edges = [LOWEST, -32767, -18918, -1, 0, 1, 32766, HIGHEST]
    corners = np.stack(np.meshgrid(edges, edges, edges), axis=-1).reshape(-1, 3)
    frames = np.vstack([corners, noise(600) >> np.resize(np.arange(16), (600, 1))])
    frames = np.random.default_rng(0).permutation(frames)
    expected = [min(math.isqrt(square), HIGHEST) for square in (frames**2).sum(axis=1)]
    assert channel("acc_norm", frames, compiler=checked).tolist() == expected


def test_gravity_comes_from_filtered_acceleration():
    frames = noise(200)
    expected = low_passed(filtered(frames[:, 0], "median", 5), 256)
    assert np.abs(channel("grav_x", frames, filters=[["median", 5]]) - expected).max() <= 1


@pytest.mark.parametrize("name", ["acc_x", "grav_x", "lin_z", "acc_norm", "grav_norm", "lin_norm"])
def test_a_prefixed_channel_comes_from_its_own_unit(name):
    frames = noise(100, 6) // 4
    inputs = [f"{unit}_{axis}" for unit in ("u2", "u1") for axis in ACC]
    assert np.array_equal(channel(f"u1_{name}", frames, inputs=inputs), channel(name, frames[:, 3:]))


@pytest.mark.parametrize(
    ("name", "kernels", "rows"),
    [
        ("acc_x", set(), 1),
        ("gyr_norm", {"norm"}, 4),
        ("grav_x", {"low_pass"}, 2),
        ("lin_x", {"low_pass", "subtract"}, 3),
        ("lin_norm", {"low_pass", "subtract", "norm"}, 10),
    ],
)
def test_only_the_channels_in_use_are_computed(name, kernels, rows):
    tally = Tally()
    meter = Meter([f"median({name})"], 20, inputs=[*ACC, "gyr_x", "gyr_y", "gyr_z"], compiler=tally)
    push(meter.stream, noise(20, 6))
    assert set(tally.calls) - {"copy_in", "slide", "merge_channels", "percentiles"} == kernels
    assert len(meter.signals.ring) == rows * (meter.signals.mask + 1)


@settings(derandomize=True, database=None, deadline=None, max_examples=25)
@given(st.lists(st.integers(1, 130), min_size=1, max_size=5))
def test_derived_channels_do_not_depend_on_block_cuts(sizes):
    frames = noise(300) // 2
    whole = channel("lin_norm", frames, sizes=[300], filters=CHAIN)
    assert np.array_equal(channel("lin_norm", frames, sizes=sizes, filters=CHAIN), whole)


@pytest.mark.parametrize(("window", "hop"), [(31, 31), (63, 10), (20, 31), (20, 32), (20, 200), (5, 3)])
def test_windows_see_the_filtered_stream_even_when_samples_are_skipped(window, hop):
    frames = noise(window + 4 * hop)
    expected = frames[:, 0]
    for kind, size in CHAIN:
        expected = filtered(expected, kind, size)
    windows = measure(frames, ["mean(acc_x)", "step(acc_x)"], window, (hop, hop), filters=CHAIN)
    assert len(windows) == 5
    for end, values in windows.items():
        x = expected[end - window : end]
        assert list(values.values()) == pytest.approx([x.mean(), np.abs(np.diff(x)).mean()], abs=1 / 256)


def test_skipping_samples_moves_gravity_by_at_most_a_quarter_percent_of_a_spike():
    # The filter restarts from the lead-in's first sample, so that is the worst place for a spike.
    frames = np.zeros((520, 3))
    frames[500 - 6 * 4096 // 256] = 20000
    skipping = measure(frames, ["max(grav_x)"], 20, (500, 500))[520]["max(grav_x)"]
    assert abs(skipping - low_passed(frames[:, 0], 256)[500:].max()) <= 0.0025 * 20000


def test_filters_and_gravity_forget_what_came_before_a_gap():
    names, after = ["mean(lin_norm)", "std(grav_x)", "step(acc_y)"], noise(60, seed=1) // 2
    meter = Meter(names, 30, filters=CHAIN)
    push(meter.stream, noise(29))
    meter.stream.pause(500_000)
    push(meter.stream, after)
    assert list(meter.windows.values()) == list(measure(after, names, 30, filters=CHAIN).values())


def test_an_input_of_any_name_gets_rows_inside_the_ring():
    frames = noise(40, 2)
    names = ["max(0:a_x)", "max(a_x)"]
    values = measure(frames, names, 40, inputs=["0:a_x", "a_x"], compiler=checked)[40]
    assert list(values.values()) == frames.max(axis=0).tolist()


@pytest.mark.parametrize("name", ["gyr_x", "gyr_norm", "u1_grav_x", "lin_w", "norm"])
def test_a_channel_without_a_source_is_refused(name):
    with pytest.raises(InputError, match="there is no channel"):
        Signals(front_end(), [name], 10, unchanged)
