"""What every task's training shares: its result, and running its jobs on all cores."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

from joblib import Parallel

# Called with a stage's name, the steps done and the steps in all.
Progress = Callable[[str, int, int], None]


@dataclass(frozen=True)
class Outcome:
    model_bytes: bytes
    report: dict[str, Any]
    workings: Any = None  # what the task's HTML report draws


def counted(stage: str, jobs: Sequence[Any], progress: Progress) -> Iterator[Any]:
    progress(stage, 0, len(jobs))
    for done, result in enumerate(Parallel(n_jobs=-1, return_as="generator")(jobs), start=1):
        progress(stage, done, len(jobs))
        yield result
