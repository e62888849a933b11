"""Random but valid models of every kind, and samples to push through them."""

import itertools
from array import array

import numpy as np

from wearkit.edge.features import BIAS, KINDS
from wearkit.edge.frontend.stream import Stream
from wearkit.edge.tasks.activity.windows import Windows
from wearkit.trainer.host.feed import UNITS
from wearkit.trainer.host.jit import compile_kernel
from wearkit.trainer.modelfile.file import device_section

INPUTS = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]
LABELS = ["sit", "stand", "walk", "run"]
CLASSIFIERS = ["relu", "sigmoid", "tanh", "rbf", "linear", "rules", "points"]
FEATURES = ["mean(acc_x)", "std(acc_y)", "max(acc_z)", "step(gyr_x)", "corr(acc_x,gyr_y)", "range(gyr_z)"]

_OFFSET_BIAS = 1 << 29


def every_kind(channels):
    """One feature of each kind, taking the channels in turn."""
    names = itertools.cycle(channels)
    return [
        f"{kind}({channels[0]},{channels[-1]})" if kind in ("corr", "lead") else f"{kind}({next(names)})"
        for kind in KINDS
    ]


def motion(frames, width=6, seed=0, bout=150):
    """Noisy waves whose level, size and pace change every `bout` frames."""
    rng = np.random.default_rng(seed)
    time = np.arange(bout)[:, None]
    bouts = []
    for _ in range(-(-frames // bout)):
        size = 30 * 300 ** rng.random() * rng.uniform(0.3, 1, width)
        wave = np.sin(time * rng.uniform(0.1, 0.9) + rng.uniform(0, 6, width))
        bouts.append(rng.normal(0, 2500, width) + size * (wave + rng.normal(0, 0.3, (bout, width))))
    return np.concatenate(bouts)[:frames].clip(-32768, 32767).astype(np.int16)


def samples(frames):
    """Frames as the runtime takes them."""
    return array("h", np.asarray(frames, np.int16).tobytes())


def build(
    classifier="relu",
    *,
    features=FEATURES,
    filters=(),
    window=100,
    hops=(50, 50),
    inputs=INPUTS,
    labels=LABELS,
    static=None,
    units=12,
    rate_hz=50,
    smoothing=50,
    seed=0,
    calibration=None,
    test_frames=None,
    **more,
):
    """A model file, scaled to `calibration` (by default, `motion`) so that several labels and unknown occur.

    `classifier` is one of CLASSIFIERS, and `units` is the number of hidden units or support vectors. The
    first half of the labels are static unless `static` says otherwise. `more` goes into the description.
    """
    rng = np.random.default_rng(seed)
    spec = {
        "task": "activity",
        "rate_hz": rate_hz,
        "inputs": list(inputs),
        "units": UNITS,
        "filters": [list(stage) for stage in filters],
        "gravity": {"method": "low-pass", "gain_q12": 160},
        "labels": list(labels),
        "static": list(labels[: len(labels) // 2] if static is None else static),
        "window": window,
        "hops": list(hops),
        "smoothing": smoothing,
        "features": list(features),
        **more,
    }
    if calibration is None:
        calibration = motion(100 * window, len(inputs), seed, bout=window * 3 // 2)
    values = feature_values(spec, calibration)
    if classifier == "rules":
        spec["classifier"], arrays = _rules(values, len(labels), rng)
    elif classifier == "points":
        spec["classifier"], arrays = _points(values, len(labels), rng)
    else:
        scaled, arrays = _inputs(values, features, len(labels))
        layers = _layers(classifier, scaled, units, len(labels), arrays, rng)
        spec["classifier"] = {"kind": "svm" if classifier in ("rbf", "linear") else "nn", "layers": layers}
    if test_frames is None:
        test_frames = calibration[: window + min(*hops, window)]
    return device_section(spec, arrays, test_frames)


class _Collector(Windows):
    def step(self):
        self.features.measure(self.since)
        self.rows.append([self.features.values[slot] for slot in self.features.slots])
        self.schedule(self.window)


def feature_values(spec, frames):
    """The biased features of each of the consecutive windows in `frames`."""
    collector = _Collector(spec, (spec["window"], spec["window"]), compile_kernel)
    collector.rows = []
    Stream(collector, spec["rate_hz"], compile_kernel).push(samples(frames), len(frames))
    return np.array(collector.rows, np.int64)


def _rules(values, labels, rng):
    """Two conditions a label, each of which holds for half of the windows."""
    conditions = []
    for label in range(labels):
        for feature in rng.choice(values.shape[1], 2):
            low = rng.uniform(0, 0.5)
            conditions += [label, feature, *np.quantile(values[:, feature], [low, low + 0.5])]
    arrays = {
        "conditions": np.array(conditions).astype(np.int32),
        "trust": rng.integers(2500, 4097, labels).astype(np.uint16),
    }
    return {"kind": "rules", "conditions": 2 * labels}, arrays


def _points(values, labels, rng):
    """Three rules a label, of one to three conditions, each of which holds for half of the windows."""
    rules, conditions = [], []
    for label, tests in itertools.product(range(labels), (1, 2, 3)):
        rules.append([label, rng.integers(5, 15) * tests, tests])
        for feature in rng.choice(values.shape[1], tests):
            low = rng.uniform(0, 0.5)
            conditions.append([feature, *np.quantile(values[:, feature], [low, low + 0.5])])
    arrays = {"rules": np.array(rules, np.uint16), "conditions": np.array(conditions).astype(np.int32)}
    return {"kind": "rules", "rules": len(rules), "conditions": len(conditions), "least": 15}, arrays


def _inputs(values, features, labels):
    """Spreads go on a logarithmic scale, and the strangest fifth of the windows are unknown."""
    floors = np.array([256 * name.startswith(("std", "step", "range", "mad")) for name in features])
    values = np.where(floors, BIAS + 65536 * np.log2(np.maximum(values - BIAS + floors, 1)), values)
    low, high = np.quantile(values, [0.02, 0.98], axis=0).astype(np.int64)
    step = np.maximum((high - low) * 16 // 255, 1)
    scaled = ((values - low) * 16 // step).clip(0, 255)
    ranges = np.quantile(scaled, [0.15, 0.85], axis=0).astype(np.uint8)
    strangeness = np.abs(scaled - scaled.clip(*ranges)).sum(axis=1)
    return scaled, {
        "scaling": np.stack([floors, low, step], axis=1).astype(np.int32),
        "ranges": np.tile(ranges.T, (labels, 1)),
        "limits": np.full(labels, np.quantile(strangeness, 0.8)).astype(np.int32),
    }


def _layers(classifier, inputs, units, labels, arrays, rng):
    layers = []
    if classifier == "rbf":
        vectors = inputs[rng.integers(len(inputs), size=units)]
        squares = ((inputs[:, None] - vectors) ** 2).sum(axis=2)
        gamma = int(np.clip((512 << 17) / max(squares.mean(), 1), 1, 65535))
        arrays["weights0"] = vectors.astype(np.uint8)
        layers.append({"activation": "rbf", "units": units, "shift": 14, "gamma": gamma})
        inputs = 4096 * np.exp(-squares * gamma / (512 << 17))
    elif classifier != "linear":
        sums_q9 = _dense(classifier, inputs, units, layers, arrays, rng)
        if classifier == "relu":
            inputs = sums_q9.clip(0, 4096)
        else:
            inputs = 4096 / (1 + np.exp(-sums_q9 / (256 if classifier == "tanh" else 512)))
    _dense("softmax", inputs, labels, layers, arrays, rng)
    return layers


def _dense(activation, inputs, units, layers, arrays, rng):
    """Add a layer whose sums are centred and spread by one or two, and return those sums."""
    weights = rng.normal(size=(units, inputs.shape[1]))
    # As large as 16 bits and the offsets' bias allow, so that sums come near the limits of a word.
    most = (_OFFSET_BIAS - 1) / (np.abs(weights).sum(axis=1).max() * (4096 if layers else 255))
    weights = (weights * min(most, 32767 / np.abs(weights).max())).astype(np.int64)
    sums = inputs @ weights.T
    offsets = -sums.mean(axis=0).astype(np.int64)
    shift = int(np.log2(max((sums + offsets).std() / 512, 1)))
    arrays[f"weights{len(layers)}"] = (weights + 32768).astype(np.uint16)
    arrays[f"offsets{len(layers)}"] = (offsets + _OFFSET_BIAS).astype(np.int32)
    layers.append({"activation": activation, "units": units, "shift": shift})
    return (sums + offsets) / (1 << shift)
