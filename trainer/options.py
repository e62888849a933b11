"""The options that several tasks share. Each task extends one of these classes with its own."""

import importlib.util
import sys
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING, Any, ClassVar, Self

from ..edge.errors import InputError, bounded, require

if TYPE_CHECKING:
    from .recordings import Recording

# For one decision if the task has a classification frequency, and else for one second. Activity models of the
# demo and `daily-wrist` stop gaining at a network's standard size. `floor` and SVMs need the next rung.
DEFAULT_BUDGETS_MS = {"activity": 1.5, "exercise": 8.0, "movement": 50.0, "repetition": 100.0, "cycle": 50.0}
# Where no budget was given and nothing fits the default, this one is tried. Up to it, a model keeps to 64 KB.
GENEROUS_BUDGET_MS = 3.0
# Classifications a second during dynamic and static activity (Tarantova et al., 2019, Table 2).
HEALTH_GROUPS = {1: (0.1, 0.03), 2: (0.2, 0.05), 3: (0.5, 0.1)}

Frequency = float | tuple[float, float]


_FOR_NETWORKS = ("hidden", "activation", "optimiser", "epochs")


@dataclass(frozen=True, kw_only=True)
class Options:
    """What every task takes. None leaves a choice to the preset, and then to the trainer."""

    task: ClassVar[str]
    takes_background: ClassVar[bool] = False
    wearings: ClassVar[tuple[str, ...]] = ("fixed",)  # the values of `wear` that it can learn

    preset: str | None = None
    budget_ms: float | None = None
    gyro: bool = True
    channels: Sequence[str] = ()
    gravity: str | None = None
    rate_hz: int | None = None
    filters: Sequence[tuple[str, int]] = ()
    only: Sequence[str] = ()
    ignore: Sequence[str] = ()
    seed: int = 0
    wear: str | None = None
    background: Sequence["Recording"] = ()
    # Only presets and `settled` set these.
    budget_is_given: bool = False
    gravity_gain: float | None = None

    def with_preset(self, values: Mapping[str, Any]) -> Self:
        """The preset's values, wherever the user gave none."""
        blank = type(self)()
        unsaid = {
            name: value for name, value in values.items() if getattr(self, name) == getattr(blank, name)
        }
        return replace(self, **unsaid)

    def settled(self) -> Self:
        """Checks the options, and fills in the budget."""
        choose("the gravity method", self.gravity, ["low-pass", "madgwick"])
        choose("--wear", self.wear, ["fixed", "wrist", "pocket"])
        require(
            self.wear in (None, *self.wearings), f"--wear {self.wear} does not apply to --task {self.task}."
        )
        bounded(self.seed, 0, 2**32 - 1, "the seed")
        if self.rate_hz is not None:
            bounded(self.rate_hz, 1, 1000, "the rate in Hz")
        for name, size in self.filters:
            choose("a filter", name, ["average", "median"])
            bounded(size, 2, 255, "a filter's length")
        if self.budget_ms is None:
            return replace(self, budget_ms=DEFAULT_BUDGETS_MS[self.task])
        require(self.budget_ms >= 0, "the budget must be a time in ms, from 0 up.")
        return replace(self, budget_is_given=True)


@dataclass(frozen=True, kw_only=True)
class ClassifierOptions(Options):
    """For the tasks that end in a network, an SVM or rules."""

    weight_decay: ClassVar[float] = 0.15
    rule_sizes: ClassVar[tuple[int, ...]] = (10, 8, 6, 4, 3, 2, 1)  # rules for each label
    rule_tests: ClassVar[int] = 3  # the most in one rule

    model: str | None = None
    kernel: str | None = None
    gamma: float | None = None
    penalty: float | None = None
    hidden: Sequence[int] | None = None
    optimiser: str | None = None
    epochs: int | None = None
    activation: str | None = None
    # Only presets and tasks set these.
    one_rule_each: bool = False
    decay_share: float = 1  # of the usual weight decay
    last_label_odds: float = 1  # a factor on the odds that a network gives its last label
    training_length: float = 1  # a multiple of a network's usual steps
    augment: bool = True
    compress: bool = True
    reject_strange: bool = True

    def with_preset(self, values: Mapping[str, Any]) -> Self:
        if self.model not in (None, "nn"):
            values = {name: value for name, value in values.items() if name not in _FOR_NETWORKS}
        return super().with_preset(values)

    def settled(self) -> Self:
        self._check_ranges()
        model = self.model or "auto"
        for_svm = self.kernel or self.penalty or self.gamma
        require(
            not for_svm or model in ("auto", "svm"),
            f"a kernel and its settings are for --model svm, not {model}.",
        )
        shaped = any(getattr(self, name) for name in _FOR_NETWORKS)
        require(
            not shaped or model in ("auto", "nn"),
            f"layers, activations and optimisers are for --model nn, not {model}.",
        )
        require(self.optimiser or not self.epochs, "--epochs goes with --optimiser.")
        activations = len((self.activation or "").split(","))
        require(
            activations in (1, len(self.hidden or [0])),
            "give one activation, or one for each --hidden layer.",
        )
        require(
            not self.optimiser or importlib.util.find_spec("tensorflow"),
            f'this network is trained by Keras. Run: {sys.executable} -m pip install "wearkit[tflite]"',
        )
        if self.optimiser or activations > 1:
            require(self.optimiser, "layers with different activations need an --optimiser, such as adam.")
            model = "nn"
        return replace(super().settled(), model=model)

    def _check_ranges(self) -> None:
        choose("the model", self.model, ["auto", "svm", "nn", "rules"])
        choose("the kernel", self.kernel, ["rbf", "linear"])
        check_gamma(self.gamma)
        require(
            self.penalty is None or 1e-4 <= self.penalty <= 1e4,
            "the penalty must be from 0.0001 to 10,000.",
        )
        for name in (self.activation or "relu").split(","):
            choose("the activation", name, ["relu", "sigmoid", "tanh"])
        choose("the optimiser", self.optimiser, ["adam", "adagrad", "nadam", "rmsprop", "sgd"])
        if self.epochs is not None:
            bounded(self.epochs, 1, 10_000, "the number of epochs")
        for units in self.hidden or ():
            bounded(units, 1, 1024, "a hidden layer's size")


def check_gamma(gamma: float | None) -> None:
    require(gamma is None or 0 < gamma <= 100, "gamma must be above 0, and at most 100.")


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
