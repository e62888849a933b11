"""Trains a model on labelled recordings."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any, Unpack

from ...edge.errors import InputError, require
from ...trainer.modelfile.file import ModelFile
from ...trainer.options import Frequency, frequency
from ...trainer.tasks import DEFAULT_TASK, TASKS, options_for
from ...trainer.tasks.base import Outcome
from ...trainer.tasks.exercise.task import Exercise
from ...trainer.validation.cluster import cluster
from ..io import feedback
from ..io.files import Data, PathLike, check_output, open_model, paths_of, write_atomically
from ..io.patterns import Patterns, pattern_list
from ..io.reading import Reading, read, read_for, sources
from ..reports.tasks import training_page


def train(
    data: Data,
    output: PathLike,
    *,
    task: str = "activity",
    from_model: PathLike | None = None,
    preset: str | None = None,
    model: str | None = None,
    kernel: str | None = None,
    gamma: float | None = None,
    penalty: float | None = None,
    hidden: Sequence[int] | None = None,
    optimiser: str | None = None,
    epochs: int | None = None,
    features: Patterns | None = None,
    activation: str | None = None,
    select: str | None = None,
    budget_ms: float | None = None,
    gyro: bool = True,
    channels: Patterns = (),
    gravity: str | None = None,
    rate_hz: int | None = None,
    window_s: float | None = None,
    filters: Sequence[tuple[str, int]] = (),
    smoothing_s: float | None = None,
    frequency_hz: Frequency | None = None,
    health_group: int | None = None,
    static: Patterns | None = None,
    only: Patterns = (),
    ignore: Patterns = (),
    balance: bool = False,
    wear: str | None = None,
    background: Data = (),
    counts: PathLike | None = None,
    seed: int = 0,
    report: PathLike | None = None,
    scheduler: str | None = None,
    **reading: Unpack[Reading],
) -> dict[str, Any]:
    """Train a model on labelled recordings, write it to a file, and return its scores and costs.

    An option that is left at its default takes the preset's value, if there is one. The classifier's options,
    from `model` to `epochs` and `activation`, are for the activity and movement tasks; the cycle task has its
    own `kernel` and `gamma`. Only the activity task takes `features`, `select`, `window_s`, `smoothing_s`,
    `frequency_hz`, `health_group`, `static` and `balance`.

    Parameters
    ----------
    data
        The recordings: a file, a folder, or several of either. Folders are searched recursively.
    output
        The `.wkm` model file to write.
    task
        What the model recognises: `"activity"` (what the person is doing now), `"exercise"` (which sets were
        done, of how many repetitions), `"movement"` (which short movement just happened), `"repetition"` (how
        well each repetition was done) or `"cycle"` (where a periodic motion is in its cycle).
    from_model
        An exercise model to adapt to `data`, which may hold new exercises. The recordings that it was trained
        on are not needed. The task and the options come from it, except `only`, `ignore`, `background`,
        `counts` and `seed`. Nothing is held out, so the scores are None.
    preset
        A paper's method: `"telerehab"`, `"telerehab-full"` or `"workout"` for activities, `"micro-movements"`
        or `"micro-movements-posture"` for movements, or `"mtmm-dtw"` for repetitions. A preset also sets the
        task.
    model
        The classifier: `"svm"` (support vector machine), `"nn"` (neural network) or `"rules"`. With `"auto"`,
        the default, the trainer chooses.
    kernel
        An SVM's kernel: `"rbf"` (the default) or `"linear"`. For the cycle task, the kernel that averages
        cycles into a trajectory: `"rbf"` (the default), `"rectangular"`, `"triangular"` or `"quadratic"`.
    gamma
        The RBF kernel's gamma, as a multiple of the value that the trainer derives from the data. For the
        cycle task, the radius of the tube round the trajectory, in multiples of its spread; the default is 3.
    penalty
        An SVM's C, as a multiple of the trainer's usual value.
    hidden
        The sizes of a network's hidden layers, such as `(60, 30)`. By default it is sized to the budget.
    optimiser
        Train the network in Keras, with `"adam"`, `"adagrad"`, `"nadam"`, `"rmsprop"` or `"sgd"`. This needs
        TensorFlow.
    epochs
        How many epochs `optimiser` runs. The default is 10.
    features
        The features to use, such as `"std(acc_x),corr(acc_x,acc_y)"`, or a list of their names. All of them
        are used, with no default budget, unless `select` is given to choose among them.
    activation
        `"relu"` (the default), `"sigmoid"` or `"tanh"`, for every hidden layer. With `optimiser`, it may be
        one name for each layer, separated by commas.
    select
        How to rank features: `"budget"` (the only method that weighs their cost), `"relieff"`,
        `"permutation"`, `"mdi"` (mean decrease in impurity) or `"rfe"` (recursive feature elimination).
        By default, validation chooses between `"budget"` and a standard list.
    budget_ms
        The most processor time that the model may take on a Raspberry Pi Pico. For an activity model it is
        for one decision, and for the other tasks for one second of samples. `wearkit train --help` gives each
        task's default. A preset has no budget unless one is given.
    gyro
        Whether the model may use the gyroscope. Leaving it off saves most of the sensor's current.
    channels
        Use only the sensors that have a channel matching these patterns, such as `"u2_*"`. A gyroscope brings
        its accelerometer with it.
    gravity
        How gravity is separated from motion: `"low-pass"` (the default), or `"madgwick"`, an orientation
        filter that needs the gyroscope.
    rate_hz
        The model's sample rate. The default is 50, or the recordings' rate if that is clearly lower.
    window_s
        The length of the window that each decision is made from. The default is 2.
    filters
        Filters for the samples, as pairs of a name and a length in samples, such as `[("median", 5),
        ("average", 3)]`.
    smoothing_s
        The time over which the classifier's scores are smoothed; 0 turns smoothing off. By default,
        validation chooses a time from 0 to 2.
    frequency_hz
        Decisions a second: one value, or a pair for dynamic and static activity. The default is 1.
    health_group
        Sets that pair to 0.1 and 0.03 Hz (group 1), 0.2 and 0.05 Hz (2), or 0.5 and 0.1 Hz (3). Give this or
        `frequency_hz`, not both.
    static
        Patterns for the labels that count as static activity. By default, those with little motion.
    only
        Use only the labels that match these shell-style patterns: a list, or one string with commas.
    ignore
        Leave out the labels that match these patterns.
    balance
        Learn from equally many windows of each label.
    wear
        How the sensor may sit, compared with training: `"fixed"` (as it was), `"wrist"` (either wrist, either
        way up) or `"pocket"` (either pocket, any way up). The default is `"wrist"` for exercises.
    background
        Recordings of anything else, whatever their labels, for which the model should stay silent.
        They may have another rate, and may lack the gyroscope. The reading options do not apply to them.
    counts
        For exercises, a CSV table of the true counts, with the columns `recording,start,end,label,count`.
    seed
        Seeds every random choice. The same data, options and seed give the same bytes.
    report
        An HTML page to write as well, which shows why the model is as it is.
    scheduler
        The address of a Dask scheduler to run the jobs on. By default they run on this computer's cores.
    **reading
        How to read files that do not describe themselves: `columns`, `acc_unit`, `gyr_unit`, `time_unit`,
        `input_rate_hz`, `encoding`, `labels` and `names`. `wearkit.inspect` explains each.

    Returns
    -------
    dict
        The JSON of `wearkit train`: `task`, `accuracy`, `macro_f1`, `split` (what was held out for those
        scores), `warnings`, and the task's own figures and predicted costs. A score that does not apply is
        None.

    Raises
    ------
    InputError
        If an option is invalid or belongs to another task, the recordings cannot be read or are too few to
        learn from, no model fits the budget, `from_model` cannot be adapted, or an output cannot be written.

    Examples
    --------
    >>> result = wearkit.train("recordings", "model.wkm", budget_ms=1.5, ignore="stairs*")
    >>> print(result["accuracy"], result["split"])
    """
    background = paths_of(background)
    given: dict[str, Any] = {
        "preset": preset,
        "model": model,
        "kernel": kernel,
        "gamma": gamma,
        "penalty": penalty,
        "hidden": hidden,
        "optimiser": optimiser,
        "epochs": epochs,
        "features": _features(features),
        "activation": activation,
        "select": select,
        "budget_ms": budget_ms,
        "gyro": gyro,
        "channels": tuple(pattern_list(channels)),
        "gravity": gravity,
        "rate_hz": rate_hz,
        "window_s": window_s,
        "filters": tuple(filters),
        "smoothing_s": smoothing_s,
        "frequency_hz": frequency(frequency_hz, health_group),
        "static": None if static is None else pattern_list(static),
        "only": pattern_list(only),
        "ignore": pattern_list(ignore),
        "balance": balance,
        "wear": wear,
        "counts": None if counts is None else Path(counts),
        "seed": seed,
    }
    base = None if from_model is None else open_model(from_model)
    if base:
        require(report is None, "--report does not go with --from, since nothing is held out to show.")
        task, given = _inherited(base, str(from_model), task, given)
    options = options_for(task, **given)
    require(
        not background or options.takes_background, f"--background does not apply to --task {options.task}."
    )
    outputs = [Path(path) for path in (output, report) if path is not None]
    require(
        len({path.resolve() for path in outputs}) == len(outputs), "the model and its report need two files."
    )
    for path in outputs:
        check_output(path)
    recordings = read_for(base, data, reading) if base else read(data, reading)
    others = read(background, {}) if background else []
    for path in outputs:
        check_output(path, [*sources(recordings + others, reading), *filter(None, [counts])])
    options = replace(options, background=others)
    with cluster(scheduler):
        learn: Callable[..., Outcome] = partial(Exercise().adapt, base) if base else TASKS[options.task].train
        outcome = learn(recordings, options, feedback.progress)
        write_atomically(Path(output), outcome.model_bytes)
        for warning in outcome.report["warnings"]:
            feedback.warn(warning)
        if report is not None:
            write_atomically(Path(report), training_page(options.task, Path(output).name, outcome))
    return outcome.report


def _inherited(base: ModelFile, path: str, task: str, given: dict[str, Any]) -> tuple[str, dict[str, Any]]:
    """The model's task and options."""
    own = base.model.spec["task"]
    try:
        given = Exercise().inherited(base, given)
        require(task in (DEFAULT_TASK, own), f"--task {task} contradicts this {own} model. Leave --task out.")
    except InputError as error:
        raise InputError(f"{path}: {error}") from error
    return own, given


def _features(names: Patterns | None) -> list[str] | None:
    """A comma inside brackets is part of a name."""
    if names is None:
        return None
    listed = (
        re.findall(r"(?:\([^)]*\)?|[^,(])+", "".join(names.split()))
        if isinstance(names, str)
        else list(names)
    )
    require(listed, "--features names no feature.")
    return listed
