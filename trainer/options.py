"""What a user can ask of the trainer, and the presets that answer as a paper did."""

import importlib.util
import math
import sys
from collections.abc import Collection, Sequence
from dataclasses import dataclass, replace
from typing import Any

from ..edge.errors import InputError, require, whole

DEFAULT_BUDGET_MS = 1.9
# Each task's default budget: for a decision, or else for a second (5% or 10% of the processor).
TASKS = {"activity": DEFAULT_BUDGET_MS, "movement": 50.0, "repetition": 100.0, "cycle": 50.0}
_CLASSIFIED = ("activity", "movement")
_CYCLE_KERNELS = ("rbf", "rectangular", "triangular", "quadratic")
_FOR_NETWORKS = ("hidden", "activation", "optimiser", "epochs")
_ONLY_FOR = {
    "model": ("--model", _CLASSIFIED),
    "kernel": ("--kernel", (*_CLASSIFIED, "cycle")),
    "gamma": ("--gamma", (*_CLASSIFIED, "cycle")),
    "penalty": ("--penalty", _CLASSIFIED),
    "optimiser": ("--optimiser", _CLASSIFIED),
    "epochs": ("--epochs", _CLASSIFIED),
    "features": ("--features", ("activity",)),
    "hidden": ("--hidden", _CLASSIFIED),
    "activation": ("--activation", _CLASSIFIED),
    "select": ("--select", ("activity",)),
    "window_s": ("--window", ("activity",)),
    "smoothing_s": ("--smoothing", ("activity",)),
    "frequency_hz": ("A frequency", ("activity",)),
    "static": ("--static", ("activity",)),
    "balance": ("--balance", ("activity",)),
}
# Classifications a second during dynamic and static activity (Tarantova et al., 2019, Table 2).
HEALTH_GROUPS = {1: (0.1, 0.03), 2: (0.2, 0.05), 3: (0.5, 0.1)}

Frequency = float | tuple[float, float]


@dataclass(frozen=True)
class Options:
    """None leaves a choice to the preset, and then to the trainer."""

    task: str = "activity"
    preset: str | None = None
    model: str | None = None
    kernel: str | None = None
    gamma: float | None = None
    penalty: float | None = None
    hidden: Sequence[int] | None = None
    optimiser: str | None = None
    epochs: int | None = None
    features: Sequence[str] | None = None
    activation: str | None = None
    select: str | None = None
    budget_ms: float | None = None
    gyro: bool = True
    channels: Sequence[str] = ()
    gravity: str | None = None
    rate_hz: int | None = None
    window_s: float | None = None
    filters: Sequence[tuple[str, int]] = ()
    smoothing_s: float | None = None
    frequency_hz: Frequency | None = None
    static: Sequence[str] | None = None
    only: Sequence[str] = ()
    ignore: Sequence[str] = ()
    balance: bool = False
    seed: int = 0
    # Only presets and `settle` set these.
    budget_is_given: bool | None = None
    longest_step_s: float | None = None
    mixed_windows: bool = False
    gravity_gain: float | None = None
    augment: bool = True
    compress: bool = True
    reject_strange: bool = True


_AXES = ("acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z")
PAPER_KINDS = ("mean", "std", "skewness", "min", "max", "mad", "kurtosis", "iqr", "range")
_TABLE_11 = {
    "std": "++++++",
    "min": "-++++-",
    "max": "-+++--",
    "mad": "-+-+++",
    "iqr*": "-++++-",
    "range": "+++++-",
}
_WORKOUT_KINDS = (
    *("mean", "std", "mean_ad", "min", "max", "range", "median", "iqr"),
    *("neg_count", "pos_count", "skewness", "kurtosis"),
)
_TELEREHAB: dict[str, Any] = {
    "model": "svm",
    "window_s": 1.0,
    "smoothing_s": 0.0,
    "budget_ms": math.inf,
    "augment": False,
    "compress": False,
    "reject_strange": False,
}
PRESETS: dict[str, dict[str, Any]] = {
    "telerehab": {
        **_TELEREHAB,
        "features": [
            f"{kind}({axis})"
            for kind, marks in _TABLE_11.items()
            for axis, mark in zip(_AXES, marks, strict=True)
            if mark == "+"
        ],
    },
    "telerehab-full": {
        **_TELEREHAB,
        "features": [f"{kind}({axis})" for kind in PAPER_KINDS for axis in _AXES],
    },
    "workout": {
        **_TELEREHAB,
        "model": "nn",
        "window_s": 2.0,
        "longest_step_s": 0.04,
        "filters": (("median", 10),),
        "balance": True,
        "mixed_windows": True,
        "features": [f"{kind}({axis})" for axis in (*_AXES[:3], "gyr_z") for kind in _WORKOUT_KINDS],
        "hidden": (60, 30, 15),
        "activation": "relu,relu,sigmoid",
        "optimiser": "rmsprop",
        "epochs": 10,
    },
    "micro-movements": {
        "task": "movement",
        "model": "rules",
        "rate_hz": 50,
        "filters": (("average", 9),),
        "gravity": "madgwick",
        "gravity_gain": 1 - 0.8,
        "budget_ms": math.inf,
        "augment": False,
    },
    "mtmm-dtw": {"task": "repetition", "budget_ms": math.inf},
}


def frequency(frequency_hz: Frequency | None, health_group: int | None) -> Frequency | None:
    """The classification frequency that either option asks for."""
    if health_group is None:
        return frequency_hz
    require(frequency_hz is None, "give a frequency or a health group, not both.")
    choose("the health group", health_group, HEALTH_GROUPS)
    return HEALTH_GROUPS[health_group]


def choose(what: str, value: object, choices: Collection[object]) -> None:
    if value is not None and value not in choices:
        raise InputError(f"{what} must be one of {', '.join(map(str, choices))}, not {value!r}.")


def settle(options: Options) -> Options:
    """Check the options, and fill in what the preset says wherever the user said nothing."""
    choose("the task", options.task, TASKS)
    choose("the gravity method", options.gravity, ["low-pass", "madgwick"])
    choose("the preset", options.preset, PRESETS)
    choose("the model", options.model, ["auto", "svm", "nn", "rules"])
    choose("the kernel", options.kernel, _CYCLE_KERNELS if options.task == "cycle" else ["rbf", "linear"])
    require(options.gamma is None or 0 < options.gamma <= 100, "gamma must be above 0, and at most 100.")
    require(
        options.penalty is None or 1e-4 <= options.penalty <= 1e4,
        "the penalty must be from 0.0001 to 10,000.",
    )
    for name in (options.activation or "relu").split(","):
        choose("the activation", name, ["relu", "sigmoid", "tanh"])
    choose("the optimiser", options.optimiser, ["adam", "adagrad", "nadam", "rmsprop", "sgd"])
    if options.epochs is not None:
        whole(options.epochs, 1, 10_000, "the number of epochs")
    choose("the selection method", options.select, ["budget", "relieff", "permutation", "mdi", "rfe"])
    whole(options.seed, 0, 2**32 - 1, "the seed")
    if options.rate_hz is not None:
        whole(options.rate_hz, 1, 1000, "the rate in Hz")
    for name, size in options.filters:
        choose("a filter", name, ["average", "median"])
        whole(size, 2, 255, "a filter's length")
    for units in options.hidden or ():
        whole(units, 1, 1024, "a hidden layer's size")
    require(
        options.budget_ms is None or options.budget_ms >= 0, "the budget must be a time in ms, from 0 up."
    )
    require(
        options.window_s is None or 0 < options.window_s < 4096, "the window must be above 0 seconds long."
    )
    require(
        options.smoothing_s is None or 0 <= options.smoothing_s <= 600, "smoothing must be 0 to 600 seconds."
    )

    if options.preset:
        is_free = (
            options.select is None or options.budget_is_given is not None or options.budget_ms is not None
        )
        require(is_free, "a preset has its own features. To --select among them, give --budget-ms too.")
        own_task = PRESETS[options.preset].get("task", "activity")
        require(
            options.task in ("activity", own_task), f"--preset {options.preset} is for --task {own_task}."
        )
        blank = Options()
        unsaid = {
            name: value
            for name, value in PRESETS[options.preset].items()
            if getattr(options, name) == getattr(blank, name)
        }
        if "model" in PRESETS[options.preset] and "model" not in unsaid and options.model != "nn":
            unsaid = {name: value for name, value in unsaid.items() if name not in _FOR_NETWORKS}
        options = replace(options, **unsaid)
    for name, (flag, tasks) in _ONLY_FOR.items():
        unused = options.task not in tasks and getattr(options, name) not in (
            getattr(Options(), name),
            "auto",
        )
        require(not unused, f"{flag} does not apply to --task {options.task}.")
    model = options.model or "auto"
    for_svm = options.kernel or options.penalty or options.gamma
    require(
        not for_svm or model in ("auto", "svm"),
        f"a kernel and its settings are for --model svm, not {model}.",
    )
    shaped = any(getattr(options, name) for name in _FOR_NETWORKS)
    require(
        not shaped or model in ("auto", "nn"),
        f"layers, activations and optimisers are for --model nn, not {model}.",
    )
    require(options.optimiser or not options.epochs, "--epochs goes with --optimiser.")
    activations = len((options.activation or "").split(","))
    require(
        activations in (1, len(options.hidden or [0])), "give one activation, or one for each --hidden layer."
    )
    require(
        not options.optimiser or importlib.util.find_spec("tensorflow"),
        f'this network is trained by Keras. Run: {sys.executable} -m pip install "wearkit[tflite]"',
    )
    if options.optimiser or activations > 1:
        require(options.optimiser, "layers with different activations need an --optimiser, such as adam.")
        model = "nn"
    given = options.budget_ms is not None if options.budget_is_given is None else options.budget_is_given
    usual_ms = math.inf if options.features and not options.select else TASKS[options.task]
    budget_ms = usual_ms if options.budget_ms is None else options.budget_ms
    return replace(options, model=model, budget_ms=budget_ms, budget_is_given=given)
