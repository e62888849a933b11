"""What the rest of wearkit needs from a task."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, ClassVar, Protocol, TypeVar

from ...edge.model import Model
from ..budget.operations import Work
from ..modelfile.file import ModelFile
from ..options import Frequency, Options
from ..recordings import Recording

# Called with a stage's name, the steps done and the steps in all.
Progress = Callable[[str, int, int], None]
OwnOptions = TypeVar("OwnOptions", bound=Options)


@dataclass(frozen=True)
class Outcome:
    model_bytes: bytes
    report: dict[str, Any]
    diagnostics: Any = None  # what the task's HTML report draws


@dataclass(frozen=True)
class Scoring:
    """The options of `evaluate`."""

    only: Sequence[str] = ()
    ignore: Sequence[str] = ()
    frequency_hz: Frequency | None = None
    counts: Path | None = None


class Task(Protocol[OwnOptions]):
    """Its methods import their work when they are called, since scikit-learn is slow to load."""

    options: type[OwnOptions]
    presets: ClassVar[Mapping[str, Mapping[str, Any]]] = {}
    takes_counts: ClassVar[bool] = False  # whether it can be scored against a table of counts
    # What a programme can prescribe with its models: repetitions, minutes, or both.
    can_count: ClassVar[bool] = True
    can_time: ClassVar[bool] = False

    def train(self, recordings: Sequence[Recording], options: OwnOptions, progress: Progress) -> Outcome: ...

    def evaluate(
        self, file: ModelFile, recordings: Sequence[Recording], scoring: Scoring
    ) -> dict[str, Any]: ...

    def work(self, model: Model) -> Work:
        """What the runtime does for this model in a second. `budget.costs` puts prices on it."""

    def exercise_of(self, label: str) -> str:
        """The name that a programme has for this label."""
        return label

    def offline_events(self, model: Model, recording: Recording) -> list[dict[str, Any]]:
        """The events of a model that works on whole recordings. Most tasks have no such models."""
        return []
