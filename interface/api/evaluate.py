"""Scores a model on labelled recordings."""

from pathlib import Path
from typing import Any, Unpack

from ...edge.errors import require
from ...edge.tasks import task_class
from ...trainer.options import Frequency, frequency
from ...trainer.recordings.labels.paths import from_known_folders
from ...trainer.tasks import task_of
from ...trainer.tasks.base import Scoring
from ..io import feedback
from ..io.files import Data, PathLike, check_output, open_model, paths_of, write_atomically
from ..io.patterns import Patterns, pattern_list
from ..io.reading import Reading, read_for


def evaluate(
    model: PathLike,
    data: Data,
    *,
    frequency_hz: Frequency | None = None,
    health_group: int | None = None,
    only: Patterns = (),
    ignore: Patterns = (),
    counts: PathLike | None = None,
    report: PathLike | None = None,
    **reading: Unpack[Reading],
) -> dict[str, Any]:
    """Score a model on labelled recordings.

    Parameters
    ----------
    model
        The `.wkm` model file.
    data
        The recordings: a file, a folder, or several of either. Folders are searched recursively.
    frequency_hz
        Decisions a second, in place of an activity model's own: one value, or a pair for dynamic and static
        activity.
    health_group
        Sets that pair to 0.1 and 0.03 Hz (group 1), 0.2 and 0.05 Hz (2), or 0.5 and 0.1 Hz (3). Give this or
        `frequency_hz`, not both.
    only
        Use only the labels that match these shell-style patterns: a list, or one string with commas.
    ignore
        Leave out the labels that match these patterns.
    counts
        For a repetition model, a table of the expected repetitions, with the columns
        `recording,start,end,label,count`. Without it, each labelled span is one repetition.
    report
        For an exercise model, where to write an HTML page that plots the sets that it missed or misnamed.
    **reading
        How to read files that do not describe themselves: `columns`, `acc_unit`, `gyr_unit`, `time_unit`,
        `input_rate_hz`, `encoding`, `labels` and `names`. `wearkit.inspect` explains each.

    Returns
    -------
    dict
        The JSON of `wearkit evaluate`: `task`, `accuracy`, `macro_f1`, `split` (how new the data is to the
        model), and the task's own scores. A score that does not apply is None. For an exercise model,
        `missed` lists each set that was missed or misnamed, with its `reason`.

    Raises
    ------
    InputError
        If a file cannot be read, the recordings have nothing to score, or an option does not apply to the
        model's task.

    Examples
    --------
    >>> scores = wearkit.evaluate("model.wkm", "other-recordings", only="walk*")
    >>> print(scores["accuracy"])
    """
    file, chosen = open_model(model), frequency(frequency_hz, health_group)
    task = task_of(file.model)
    require(not counts or task.takes_counts, "--counts is for exercise and repetition models.")
    paths = paths_of(data)
    if report is not None:
        require(
            hasattr(task_class(file.model), "on_set"),
            "--report plots the sets that an exercise model missed. For another model's page, give "
            "--report to train.",
        )
        check_output(Path(report), [model, *paths, *filter(None, [counts, reading.get("labels")])])
    recordings = from_known_folders(read_for(file, paths, reading), file.model.labels, feedback.warn)
    require(
        chosen is None or task_class(file.model).has_frequency,
        "only an activity model has a classification frequency.",
    )
    scoring = Scoring(pattern_list(only), pattern_list(ignore), chosen, Path(counts) if counts else None)
    scores = task.evaluate(file, recordings, scoring)
    if report is not None:
        from ..reports.tasks.exercise.misses import page  # matplotlib is slow to load

        write_atomically(Path(report), page(Path(model).name, scores, file.model, recordings))
    return scores
