"""The exercise task, as the table of tasks holds it."""

from collections.abc import Mapping, Sequence
from typing import Any

from ....edge.model import Model
from ...budget.operations import Work, model_work
from ...modelfile.file import ModelFile
from ...recordings import Recording
from ..base import Outcome, Progress, Scoring, Task
from .cost import PRICING
from .options import ExerciseOptions


class Exercise(Task[ExerciseOptions]):
    options = ExerciseOptions
    takes_counts = True

    def train(self, recordings: Sequence[Recording], options: ExerciseOptions, progress: Progress) -> Outcome:
        from .training import train

        return train(recordings, options, progress)

    def inherited(self, file: ModelFile, given: Mapping[str, Any]) -> dict[str, Any]:
        from .adapting.inheritance import inherited

        return inherited(file, given)

    def adapt(
        self, file: ModelFile, recordings: Sequence[Recording], options: ExerciseOptions, progress: Progress
    ) -> Outcome:
        from .adapting.training import adapt

        return adapt(file, recordings, options, progress)

    def evaluate(self, file: ModelFile, recordings: Sequence[Recording], scoring: Scoring) -> dict[str, Any]:
        from .evaluation import evaluate

        return evaluate(file, recordings, scoring)

    def work(self, model: Model) -> Work:
        return model_work(model.spec, pricing=PRICING)
