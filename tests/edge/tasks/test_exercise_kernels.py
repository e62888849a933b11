"""The exercise task's kernels on full-scale input, with overflow checked, against their definitions."""

import numpy as np
import pytest
from edge_support import ACC, checked, front_end, noise, push, runtime
from scipy.signal import lfilter

from wearkit.edge import InputError
from wearkit.edge.frontend.bins import ORIGIN
from wearkit.edge.tasks.exercise import matching, periodicity
from wearkit.edge.tasks.exercise.features import KINDS, SCALES, WINDOW, Features, parse
from wearkit.edge.tasks.exercise.periodicity import HOP, LAGS, ONE, PANES, SHORTEST
from wearkit.edge.tasks.exercise.sets import vote
from wearkit.edge.viper import halfwords, table, words
from wearkit.trainer.tasks.wearing import SIGNS, channel_signs

MASK = 255
BINS = np.arange(240)
ROWS = np.arange(6)[:, None]
# Six axes of bins, as the history holds them: from 0 to 65,535.
SIGNALS = {
    "noise": np.random.default_rng(0).integers(0, 65536, (6, 240)),
    "lowest": np.zeros((6, 240), int),
    "highest": np.full((6, 240), 65535),
    "alternating": (BINS + ROWS) % 2 * 65535,
    "square": (BINS + ROWS) // 24 % 2 * 65535,
    "spikes": (BINS % 72 == ROWS) * 65535,
    "dips": (BINS % 36 != ROWS) * 65535,
    "ramp": (BINS + 3 * ROWS) % 20 * 3449,
    "sine": np.rint(32767.5 + 32767.5 * np.sin(BINS * 2 * np.pi / 30 + ROWS)).astype(int),
}
EVERY_SIGNAL = pytest.mark.parametrize("bins", SIGNALS.values(), ids=SIGNALS)


def history_of(bins):
    """The ring after these bins, which are the first since a restart."""
    ring = np.full((len(bins), MASK + 1), 12345)
    ring[:, (ORIGIN + np.arange(bins.shape[1])) & MASK] = bins
    history = halfwords(0)
    history.extend(ring.ravel().tolist())
    return history


def mismatch(bins):
    """YIN's normalised difference, over every other bin of the last PANES hops."""
    seen, means = bins.shape[1], []
    for lag in range(1, LAGS):
        span = min(seen - lag, PANES * HOP)
        if span < 8 or span < 0.6 * lag:
            break
        at = np.arange(seen - 1, seen - 1 - span, -2)
        means.append(np.abs(bins[:, at] - bins[:, at - lag]).sum(axis=0).mean() + periodicity._NOISE / 8)
    curve = np.ones(LAGS)
    curve[1 : len(means) + 1] = means / (np.cumsum(means) / np.arange(1, len(means) + 1))
    return curve.clip(max=4)


@EVERY_SIGNAL
def test_the_curve_is_the_normalised_mean_difference_at_each_lag(bins):
    history, curve, plan = history_of(bins), halfwords(LAGS), table([6, MASK, HOP, LAGS, ORIGIN])
    panes = table([999_999] * PANES * LAGS)  # left from before the restart
    for seen in range(HOP, 12 * HOP, HOP):
        checked(periodicity.differ)(panes, history, plan, ORIGIN + seen)
        checked(periodicity.normalise)(curve, panes, seen)
        np.testing.assert_allclose(
            np.array(curve) / ONE, mismatch(bins[:, :seen]), atol=1.01 / ONE, rtol=0.003
        )


@pytest.mark.parametrize("margin", [0, 46, 256])
def test_the_period_is_the_first_dip_that_is_nearly_the_deepest(margin):
    random, periods = np.random.default_rng(0), set()
    for least in random.integers(0, ONE + 20, 200):
        values = random.integers(least, 4 * ONE + 1, LAGS)
        lags = range(SHORTEST, LAGS - 1)
        dips = [lag for lag in lags if values[lag - 1] >= values[lag] < min(values[lag + 1], ONE)]
        expected = next((lag for lag in dips if values[lag] <= values[dips].min() + margin), 0)
        curve = halfwords(0)
        curve.extend(values.tolist())
        assert checked(periodicity.period_of)(curve, margin) == expected
        periods.add(expected)
    assert 0 in periods and len(periods) > 20


def by_definition(name, window, curve, period):
    """A feature's value, and how far rounding may move it."""
    kind, channels, lag = parse(name)
    kind, own = KINDS[kind], window[[ACC.index(channel) for channel in channels]].astype(float)
    if kind == "slowness":
        return 50, 0
    if not channels:
        at = {"mismatch": period, "half": period // 2}.get(kind, lag)
        return period if kind == "period" else curve[at] / ONE, 0
    deviations = own - own.mean(axis=1, keepdims=True)
    spread = np.abs(deviations).mean(axis=1, keepdims=True) + 16
    scores = (deviations / spread).clip(-8, 255 / 32)
    one, other = scores[0], scores[-1]
    levels = {"mean": np.mean, "min": np.min, "max": np.max}
    if kind in levels or kind == "mean_ad":
        return spread[0, 0] if kind == "mean_ad" else levels[kind](own) - 32768, 1.5
    if kind == "swing":
        swing = np.abs(one[lag:] - one[:-lag]).mean()
        return swing * spread[0, 0], (0.02 * swing + 1 / 32) * spread[0, 0]
    if kind in ("surge", "dwell"):
        summed = lfilter([1], [1, -7 / 8], one)
        summed = summed if kind == "surge" else lfilter([1], [1, -7 / 8], summed) / 8
        return (summed * abs(summed)).sum() / ((summed**2).sum() + 1), 0.02 + 0.3 / (summed.std() + 0.3)
    shift = min((period * lag + 4) // 8, len(one) // 2)
    terms = {
        "echo": one[: len(one) - shift] * one[shift:],
        "late": np.abs(one[-24:]),
        "slant": (one[3:] - one[:-3]) ** 3,
        "product": one * other,
        "lead": np.append(one[2:-2] * (other[4:] - other[:-4]), [0] * 4),
        "coskew": one * one * other,
    }[kind]
    # The gain is a whole number from 63 up, and a score is in 32nds.
    return terms.mean(), 0.06 * np.abs(terms).mean() + 0.03


@EVERY_SIGNAL
@pytest.mark.parametrize("count", [2 * HOP, WINDOW])
def test_each_feature_follows_its_definition(bins, count):
    names = ["period()", "mismatch()", "half()", "slowness()", "lagged(1)", f"lagged({LAGS - 1})"]
    names += [f"{kind}(acc_y)" for kind in ("mean", "mean_ad", "min", "max", "late", "slant")]
    names += ["swing(acc_z,1)", "swing(acc_x,8)", "surge(acc_x)", "dwell(acc_y)"]
    names += ["echo(acc_z,2)", "echo(acc_x,8)"]
    pairs = ("acc_x,acc_x", "acc_x,acc_z", "acc_y,acc_x")
    names += [f"{kind}({pair})" for kind in ("product", "lead", "coskew") for pair in pairs]
    features, curve = Features(names, ACC, MASK, checked), halfwords(0)
    curve.extend(range(4 * ONE, 4 * ONE - LAGS, -1))
    features.standardise(history_of(bins[:3]), ORIGIN + 160, count)
    features.measure(curve, 31, 50 * count)
    for name, word in zip(names, features.values, strict=True):
        expected, slack = by_definition(name, bins[:3, 160 - count : 160], curve, 31)
        assert (word - 2**25) / SCALES[parse(name)[0]] == pytest.approx(expected, abs=slack), name


@pytest.mark.parametrize(("wear", "mirrored"), [("wrist", 2), ("pocket", 3)])
def test_a_mirrored_window_has_the_same_features_however_it_is_worn(wear, mirrored):
    channels = [*ACC, "gyr_x", "gyr_y", "gyr_z"]
    names = [f"{kind}({each})" for kind in ("mean", "min", "max", "slant", "surge") for each in channels]
    signed = (SIGNALS["sine"] - 32768) // 4 + SIGNALS["ramp"] // 8 - 2000 * ROWS
    found = []
    for signs in SIGNS[wear]:
        features = Features(names, channels, MASK, checked, mirrored)
        bins = signed * channel_signs(channels, signs)[:, None] + 32768
        features.standardise(history_of(bins), ORIGIN + 160, WINDOW)
        features.measure(halfwords(LAGS), 30, WINDOW)
        found.append(
            [
                (word - 2**25) / SCALES[parse(name)[0]]
                for name, word in zip(names, features.values, strict=True)
            ]
        )
    assert min(found[0][:mirrored]) > 0
    levels, shapes = np.hsplit(np.ptp(found, axis=0), [18])
    assert (levels.max() <= 2, shapes.max() < 0.15) == (True, True)


def compared(bins, template, end, length):
    sketch, stored = halfwords(72), halfwords(0)
    stored.extend(np.ravel(template).tolist())
    plan = table([6, MASK, ORIGIN + end, length, ORIGIN, matching._QUIET])
    likeness = checked(matching.compare)(sketch, stored, history_of(bins), plan)
    return np.array(sketch, int).reshape(6, 12), likeness


@EVERY_SIGNAL
@pytest.mark.parametrize("length", [4, 23, 45, 96])
def test_likeness_is_covariance_over_variance_and_posture(bins, length):
    sketch, _ = compared(bins, np.zeros(72, int), 200, length)
    first_apart = np.tile([0] + [4095] * 11, (6, 1))
    others = [np.roll(sketch, 1, axis=1), sketch // 2, 4095 - sketch, first_apart, 4095 - first_apart]
    for template in [sketch, 0 * sketch, 0 * sketch + 4095, *others]:
        one, other = (each - each.mean(axis=1, keepdims=True) for each in (sketch, template))
        posture = 6 * ((sketch - template).mean(axis=1) ** 2).sum()
        expected = 512 * (one * other).sum() / ((one**2 + other**2).sum() + posture + matching._QUIET)
        assert compared(bins, template, 200, length)[1] == pytest.approx(max(expected, 0), abs=1.5)


@pytest.mark.parametrize(("end", "length", "width"), [(200, 12, 2), (200, 45, 6), (200, 89, 12), (30, 45, 6)])
def test_a_sketch_is_twelve_means_that_never_reach_before_a_restart(end, length, width):
    bins = SIGNALS["noise"]
    lasts = np.linspace(end, end - length + 1, 12).round().astype(int).clip(min=width)
    expected = np.column_stack([bins[:, last - width : last].mean(axis=1) / 16 for last in lasts])
    np.testing.assert_allclose(compared(bins, np.zeros(72, int), end, length)[0], expected, atol=2)


@pytest.mark.parametrize(("background", "winner"), [(0, 2), (1, 0), (2, 0)])
def test_votes_are_fading_sums_and_the_background_never_wins(background, winner):
    votes, scores = words(3), halfwords(0)
    scores.extend([4096, 100, 2000])
    winners = {checked(vote)(votes, scores, 3, 255, background) for _ in range(3000)}
    assert winners == {winner}
    np.testing.assert_allclose(votes, 256 * np.array(scores, int), atol=256)


def sure_model(**changes):
    """A description and arrays. Whatever the motion, its one rule says that it is an exercise."""
    spec = front_end(task="exercise", rate_hz=50, labels=["curl", "rest"], background=1, bin=4, tilt=0)
    spec["mirrored"] = 2
    spec |= {"pause": 100, "bar": 2048, "evidence": 2000, "periods": [1, 1], "margins": [46, 46]}
    spec |= {"features": ["period()", "lead(acc_x,acc_norm)", "swing(acc_step,4)"]}
    spec["classifier"] = {"kind": "rules", "conditions": 2}
    conditions = np.array([[0, 0, 0, 2**26], [1, 0, 0, 0]], np.int32)
    return spec | changes, {"conditions": conditions, "trust": np.array([4096, 4096], np.uint16)}


@pytest.mark.parametrize("clock", [{}, {"clock": [60, 50], "inputs": [*ACC, "gyr_x", "gyr_y", "gyr_z"]}])
def test_a_full_scale_set_is_counted_without_overflow(clock):
    stream, lines = runtime(sure_model(**clock), compiler=checked)
    width = 6 if clock else 3
    swing = (
        np.sign(np.sin(np.arange(1000)[:, None] * 2 * np.pi / 100 + [0.1, 1, 2, 0.5, 1.5, 2.5][:width]))
        * 32767
    )
    push(stream, np.vstack([swing, noise(200, width)]))
    assert 9 <= sum('"repetition"' in line for line in lines) <= 10


@pytest.mark.parametrize(
    "changes",
    [
        {"inputs": ACC[:2]},
        {"bin": 0},
        {"bin": 256},
        {"tilt": 1},
        {"tilt": 2},
        {"bar": 5000},
        {"clock": [60]},
        {"clock": [0, 50]},
        {"clock": [60, 5000]},
        {"mirrored": 4},
        {"labels": ["curl"]},
        {"background": 2},
        {"background": -1},
        {"periods": [1]},
        {"periods": [0, 1]},
        {"margins": [46, 257]},
        {"evidence": -1},
        {"pause": 0},
        {"features": []},
        {"features": [7]},
        *(
            {"features": ["period()", name]}
            for name in (
                *("median(acc_x)", "mean(acc_x", "mean()", "mean(gyr_x)", "period(acc_x)", "lead(acc_x)"),
                *("lagged()", "lagged(0)", f"lagged({LAGS})", "lagged(x)", "swing(acc_x,9)", "swing(4)"),
            )
        ),
    ],
    ids=str,
)
def test_a_damaged_description_is_refused(changes):
    with pytest.raises(InputError):
        runtime(sure_model(**changes))
