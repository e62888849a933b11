"""Models of every shape, for measuring what each kind of work costs. They run on the demo's recordings."""

import dataclasses
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray

from wearkit.edge.description import ClassifierDescription, Description, Gravity
from wearkit.edge.features import BIAS, KINDS
from wearkit.trainer.budget import catalogue, operations
from wearkit.trainer.classifiers import layers
from wearkit.trainer.classifiers.family import Rows
from wearkit.trainer.classifiers.rules import Rules
from wearkit.trainer.classifiers.scaling import Scaling
from wearkit.trainer.host.feed import counts
from wearkit.trainer.host.measure import lead_samples, measure
from wearkit.trainer.modelfile.file import decode, device_section
from wearkit.trainer.recordings import Recording
from wearkit.trainer.tasks import TASKS
from wearkit.trainer.tasks.activity.options import ActivityOptions
from wearkit.trainer.tasks.cycle import training as cycle
from wearkit.trainer.tasks.cycle.options import CycleOptions
from wearkit.trainer.tasks.exercise import cost as exercise_cost
from wearkit.trainer.tasks.exercise import plan as exercise_plan
from wearkit.trainer.tasks.exercise.options import ExerciseOptions
from wearkit.trainer.tasks.movement.cutting import cuts_of
from wearkit.trainer.tasks.movement.options import PRESETS, MovementOptions
from wearkit.trainer.tasks.movement.plan import draft_description
from wearkit.trainer.tasks.repetition import training as repetition
from wearkit.trainer.tasks.repetition.cost import repetition_work
from wearkit.trainer.tasks.repetition.options import RepetitionOptions
from wearkit.trainer.validation import truth

AXES = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]


class Trial(NamedTuple):
    """`second` is the work of a second on `frames`, and `held` that which takes memory."""

    model: bytes
    frames: NDArray[np.int16]
    second: dict[str, float]
    held: dict[str, float]
    has_still_label: bool = False  # if so, the costlier of motion and stillness counts
    is_usual: bool = False


def activity_trial(recording: Recording, random: np.random.Generator) -> Trial:
    """A quarter are like a default model, since its prediction matters most."""
    is_usual = random.random() < 0.25
    spec = _activity_spec(random, is_usual)
    frames, length = counts(recording, spec["inputs"]), spec["window"] + lead_samples(spec)
    features = measure(spec, frames[random.integers(len(frames) - length, size=(60, 1)) + np.arange(length)])
    spec["classifier"], arrays = _classifier(spec, features, random, is_usual)
    length = spec["window"] + 4 * spec["rate_hz"]
    frames, counted = (
        frames[random.integers(len(frames) - length) :][:length],
        dict(operations.model_work(spec)),
    )
    return Trial(device_section(spec, arrays, frames[:2]), frames, {**counted}, {**counted}, True, is_usual)


def movement_trial(recording: Recording, random: np.random.Generator) -> Trial:
    """The work of a cut counts as often as these frames really give one."""
    options = MovementOptions()
    if random.random() < 0.3:
        options = MovementOptions(preset="micro-movements").with_preset(PRESETS["micro-movements"])
    spec = draft_description([recording], options.settled(), [])
    spec["features"] = random.permutation(spec["features"])[: random.choice([4, 9, 32, 64])].tolist()
    spec["inputs"] = catalogue.inputs_for([*spec["features"], "after(acc_x)"], spec)
    frames, rate_hz = counts(recording, spec["inputs"]), spec["rate_hz"]
    spec["classifier"], arrays = _classifier(spec, cuts_of(spec, frames)[0], random)
    spec["background"] = len(spec["labels"]) - 1
    frames = frames[random.integers(len(frames) - 10 * rate_hz) :][: 10 * rate_hz]
    cuts_a_second = float((cuts_of(spec, frames)[1][:, 2] > rate_hz).sum() / 9)
    counted = operations.model_work(spec)
    for_a_cut = {*operations.classifier_work(spec["classifier"], 1, 1, 1), "span", "wavelet"} - {"decision"}
    second = {name: count * (cuts_a_second if name in for_a_cut else 1) for name, count in counted.items()}
    return Trial(device_section(spec, arrays, frames[:2]), frames, second, {**counted})


def repetition_trial(recording: Recording, random: np.random.Generator) -> Trial:
    """The recording may be slowed down, for longer templates."""
    only = random.permutation(truth.labels_in([recording]))[: random.integers(1, 5)].tolist()
    slower = dataclasses.replace(recording, time_s=recording.time_s * random.choice([1, 2, 3]))
    gyro, wear = bool(random.integers(2)), str(random.choice(["fixed", "fixed", "wrist", "pocket"]))
    options = RepetitionOptions(only=only, gyro=gyro, wear=wear, budget_ms=1000).settled()
    file = decode(repetition.train([slower], options, lambda *_: None).model_bytes)
    frames = np.array(next(iter(file.label_samples().values()))).reshape(-1, len(file.model.inputs))
    return Trial(file.device_bytes, frames, {**repetition_work(file.model, frames)}, {})


def cycle_trial(recording: Recording, random: np.random.Generator) -> Trial:
    """The recording is played at another pace, to vary the period."""
    rate_hz, pace = int(random.choice([25, 50])), random.choice([1, 2, 3])
    only = random.permutation(truth.labels_in([recording]))[: random.integers(2, 5)].tolist()
    quicker = dataclasses.replace(recording, time_s=recording.time_s / pace)
    options = CycleOptions(only=only, rate_hz=rate_hz, budget_ms=1000).settled()
    file = decode(cycle.train([quicker], options, lambda *_: None).model_bytes)
    frames = np.array(next(iter(file.label_samples().values()))).reshape(-1, 3)
    return Trial(file.device_bytes, frames[: 5 * rate_hz], {**TASKS["cycle"].work(file.model)}, {})


def exercise_trial(recording: Recording, random: np.random.Generator) -> Trial:
    """The first 20 s of a set of the quickest exercise, with a network that is always sure of it."""
    spec = _exercise_spec(recording, random)
    span = random.permutation([each[:2] for each in truth.spans(recording, ["pendulum"])])[0]
    frames = counts(recording, spec["inputs"])[np.searchsorted(recording.time_s, span[0]) :]
    frames = frames[: round(20 * recording.rate_hz) : round(recording.rate_hz / spec["rate_hz"])]
    names, labels, units = spec["features"], len(spec["labels"]), int(random.choice([16, 48, 96]))
    chain = [
        layers.Layer("relu", random.normal(0, len(names) ** -0.5, (units, len(names))), np.zeros(units)),
        layers.Layer("softmax", random.normal(0, 0.001, (labels, units)), 10.0 * (np.arange(labels) == 0)),
    ]
    features = random.integers(1 << 16, size=(60, len(names)), dtype=np.int32)
    rows = Rows(names, features, np.arange(len(features)) % labels)
    fitted = layers.quantise("nn", chain, Scaling.fit(features, names, compress=True), rows, False)
    spec["classifier"] = fitted.classifier
    counted = operations.model_work(spec, pricing=exercise_cost.PRICING)
    # Each of the task's own counts has a price in time or in memory, and none in the other.
    second = {name: float(count * (name not in exercise_cost.HELD)) for name, count in counted.items()}
    held = {name: count - second[name] * name.startswith("exercise") for name, count in counted.items()}
    return Trial(device_section(spec, fitted.arrays, frames[:2]), frames, second, held)


def _exercise_spec(recording: Recording, random: np.random.Generator) -> Description:
    rate_hz, gyro = int(random.choice([25, 50])), bool(random.integers(2))
    labels = truth.labels_in([recording])[: random.integers(1, 8)]
    options = ExerciseOptions(rate_hz=rate_hz, gyro=gyro).settled()
    spec = exercise_plan.draft_description([recording], labels, options, [])
    spec["features"] = random.permutation(spec["features"])[: random.choice([2, 6, 16, 40, 70])].tolist()
    return spec


def _activity_spec(random: np.random.Generator, is_usual: bool) -> Description:
    """Few kinds of feature at a time, so that each price stands out, or else those of a default model."""
    rate_hz = int(random.choice([25, 50, 50, 100]))
    kinds = random.choice(list(KINDS), random.choice([1, 2, 3, 4, 8]), replace=False)
    names = [
        *catalogue.candidates(AXES),
        *(f"mean({name}_{axis})" for name in ("lin", "grav") for axis in "xyz"),
    ]
    offered = [name for name in names if name.split("(")[0] in kinds]
    features = random.permutation(offered)[: int(random.choice([1, 2, 4, 8, 16, 32, 56]))].tolist()
    filters = [
        (name, int(random.integers(3, 12))) for name in ("median", "average") if random.random() < 0.12
    ]
    gravity: Gravity = {"gain_q12": 256}
    if random.random() < 0.12:
        gravity["madgwick"] = [177_000, 11_424]
        features = [*features, "mean(lin_x)", *["std(acc_up)"] * int(random.integers(2))]
    window = round(rate_hz * random.choice([0.6, 1, 2, 2, 2, 2.56, 4]))
    if is_usual:
        standard = catalogue.standard_lists(names)[str(random.choice(["shape", "shape", "strength"]))]
        features = [names[at] for at in standard[: random.integers(24, 56)]]
        rate_hz, window, filters, gravity = 50, 100, [], {"gain_q12": 256}
    return {
        "task": "activity",
        "rate_hz": rate_hz,
        "inputs": catalogue.inputs_for(features, {"inputs": AXES, "gravity": gravity}),
        "filters": filters,
        "gravity": gravity,
        "window": window,
        "hops": [rate_hz, rate_hz],
        "smoothing": rate_hz,
        "labels": [str(label) for label in range(random.choice([2, 4, 7, 12]))],
        "static": [],
        "mirrored": int(random.choice([0, 0, 0, 2, 3])),
        "features": features,
        "wearing": [0] * 27,
    }


def _classifier(
    spec: Description, features: NDArray[np.int32], random: np.random.Generator, is_usual: bool = False
) -> tuple[ClassifierDescription, dict[str, NDArray[Any]]]:
    labels, names = len(spec["labels"]), spec["features"]
    kind = random.choice(["rules", "points", "linear", "rbf", "relu", "relu", "sigmoid", "deep"])
    kind = "relu" if is_usual else kind
    if kind == "rules":
        columns = random.integers(len(names), size=labels * random.integers(1, 7))
        bounds = np.percentile(features[:, columns], [15, 85], axis=0) + BIAS
        conditions = np.column_stack([np.arange(len(columns)) % labels, columns, *bounds]).astype(np.int32)
        arrays: dict[str, NDArray[Any]] = {
            "conditions": conditions,
            "trust": np.full(labels, 4000, dtype=np.uint16),
        }
        return {"kind": "rules", "conditions": len(columns)}, arrays
    if kind == "points":
        rows = Rows(names, features, np.arange(len(features)) % labels)
        fitted = Rules(ActivityOptions()).fit(rows, int(random.integers(1, 13)))
        fitted.arrays["conditions"][:, 0] = np.array(fitted.used)[fitted.arrays["conditions"][:, 0]]
        return fitted.classifier, fitted.arrays
    chain = []
    inputs = len(names)
    for activation in {"linear": [], "deep": ["relu", "tanh"]}.get(kind, [kind]):
        units = int(random.choice([12, 16, 20, 28] if is_usual else [4, 16, 48, 96]))
        offsets = np.array([0.5 / inputs]) if activation == "rbf" else np.zeros(units)
        chain.append(layers.Layer(str(activation), random.normal(0, inputs**-0.5, (units, inputs)), offsets))
        inputs = units
    chain.append(layers.Layer("softmax", random.normal(0, inputs**-0.5, (labels, inputs)), np.zeros(labels)))
    rows = Rows(names, features, np.arange(len(features)) % labels)
    fitted = layers.quantise(
        "nn", chain, Scaling.fit(features, names, compress=True), rows, reject_strange=True
    )
    return fitted.classifier, fitted.arrays
