"""Runs jobs on all cores, and reports their progress."""

import functools
from collections.abc import Callable, Iterator, Sequence
from typing import Any

from joblib import Parallel, delayed
from joblib.parallel import get_active_backend


def counted(stage: str, jobs: Sequence[Any], progress: Callable[[str, int, int], None]) -> Iterator[Any]:
    progress(stage, 0, len(jobs))
    sent = jobs
    if type(get_active_backend()[0]).__name__ == "DaskDistributedBackend":
        # joblib would send large arguments to one worker ahead of the job, and they would be lost with it.
        sent = [delayed(functools.partial(function, *values))() for function, values, _ in jobs]
    for done, result in enumerate(Parallel(n_jobs=-1, return_as="generator")(sent), start=1):
        progress(stage, done, len(jobs))
        yield result
