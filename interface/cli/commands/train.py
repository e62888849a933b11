"""The `wearkit train` command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ....edge.errors import require
from ....trainer.options import DEFAULT_BUDGETS_MS
from ..options import arguments
from ..options.arguments import Data, Frequency, HealthGroup, Ignore, Json, Only, Scheduler
from ..options.reading import reads_data

_BUDGETS = ", ".join(f"{task} {budget_ms:g}" for task, budget_ms in DEFAULT_BUDGETS_MS.items())


@reads_data
def train(
    data: Data,
    output: Annotated[Path, Option("--output", "-o", metavar="MODEL", help="The model file to write.")],
    task: Annotated[
        str | None,
        Option(
            metavar="TASK", help="activity, exercise, movement, repetition or cycle.  [default: activity]"
        ),
    ] = None,
    from_model: Annotated[
        Path | None,
        Option("--from", metavar="MODEL", help="Adapt this exercise model to DATA, new exercises included."),
    ] = None,
    preset: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="A paper's: telerehab, telerehab-full, workout, micro-movements, "
            "micro-movements-posture, mtmm-dtw.",
        ),
    ] = None,
    model: Annotated[
        str | None, Option(metavar="auto|svm|nn|rules", help="The classifier.  [default: auto]")
    ] = None,
    kernel: Annotated[
        str | None,
        Option(
            metavar="NAME",
            help="rbf (default); linear for an SVM; rectangular, triangular or quadratic for cycles.",
        ),
    ] = None,
    gamma: Annotated[
        float | None,
        Option(
            metavar="N", help="An SVM's gamma, as a multiple of the usual; a cycle's tube, in spreads (3)."
        ),
    ] = None,
    hidden: Annotated[
        str | None,
        Option(metavar="SIZES", help="Hidden layers, such as 60,30.  [default: sized to the budget]"),
    ] = None,
    activation: Annotated[
        str | None,
        Option(metavar="relu|sigmoid|tanh", help="For all hidden layers, or a list.  [default: relu]"),
    ] = None,
    select: Annotated[
        str | None,
        Option(metavar="METHOD", help="Rank features by budget, relieff, permutation, mdi or rfe."),
    ] = None,
    features: Annotated[
        str | None, Option(metavar="NAMES", help="Use just these, such as 'std(acc_x),corr(acc_x,acc_y)'.")
    ] = None,
    optimiser: Annotated[
        str | None, Option(metavar="NAME", help="Train with Keras: adam, adagrad, nadam, rmsprop or sgd.")
    ] = None,
    epochs: Annotated[int | None, Option(metavar="N", help="For --optimiser.  [default: 10]")] = None,
    penalty: Annotated[
        float | None, Option(metavar="N", help="An SVM's C, as a multiple of the usual.")
    ] = None,
    budget_ms: Annotated[
        float | None,
        Option(
            metavar="MS",
            help="The most time on a Pico: for one decision of an activity model, and else for a second of "
            f"samples.  [default: {_BUDGETS}; none for a preset]",
        ),
    ] = None,
    no_gyro: Annotated[
        bool, Option("--no-gyro", help="Leave the gyroscope off, which saves most of the sensor's current.")
    ] = False,
    channels: Annotated[str, Option(metavar="PATTERNS", help="Use only these sensors, such as 'u2_*'.")] = "",
    gravity: Annotated[
        str | None, Option(metavar="low-pass|madgwick", help="How gravity is found.  [default: low-pass]")
    ] = None,
    rate: Annotated[
        int | None,
        Option(metavar="HZ", help="The model's sample rate.  [default: 50, or the data's if lower]"),
    ] = None,
    window: Annotated[
        float | None, Option(metavar="SECONDS", help="The window's length.  [default: 2]")
    ] = None,
    filters: Annotated[
        str, Option("--filter", metavar="FILTERS", help="Filter the samples, such as median:5,average:3.")
    ] = "",
    smoothing: Annotated[
        float | None,
        Option(
            metavar="SECONDS", help="Smooth the scores over time; 0 is off.  [default: 0 to 2, by validation]"
        ),
    ] = None,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    static: Annotated[
        str | None, Option(metavar="LABELS", help="The static labels.  [default: those with little motion]")
    ] = None,
    only: Only = "",
    ignore: Ignore = "",
    balance: Annotated[
        bool, Option("--balance", help="Learn from equally many windows of each label.")
    ] = False,
    wear: Annotated[
        str | None,
        Option(
            metavar="fixed|wrist|pocket",
            help="How the sensor may be worn.  [default: fixed; wrist for exercises]",
        ),
    ] = None,
    background: Annotated[
        list[Path] | None,
        Option(
            metavar="DATA",
            help="Recordings of anything else, for which the model should stay silent. Repeatable.",
        ),
    ] = None,
    counts: Annotated[
        Path | None,
        Option(metavar="FILE", help="True counts of exercise sets: recording,start,end,label,count."),
    ] = None,
    seed: Annotated[
        int, Option(metavar="N", help="The same data, options and seed give the same bytes.")
    ] = 0,
    report: Annotated[Path | None, Option(metavar="FILE.html", help="Also write a page with plots.")] = None,
    scheduler: Scheduler = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Train the most accurate model that fits a time budget."""
    from ....trainer.tasks import DEFAULT_TASK
    from ...api import train as api
    from ..display import terminal
    from ..tasks import VIEWS

    # The API cannot tell this from its default.
    require(
        not from_model or task != DEFAULT_TASK, f"--from adapts exercise models. Leave --task {task} out."
    )
    with terminal.reporting():
        result = api.train(
            data,
            output,
            task=DEFAULT_TASK if task is None else task,
            from_model=from_model,
            preset=preset,
            model=model,
            kernel=kernel,
            gamma=gamma,
            hidden=arguments.layer_sizes(hidden),
            activation=activation,
            select=select,
            features=features,
            optimiser=optimiser,
            epochs=epochs,
            penalty=penalty,
            scheduler=scheduler,
            budget_ms=budget_ms,
            gyro=not no_gyro,
            channels=channels,
            gravity=gravity,
            rate_hz=rate,
            window_s=window,
            filters=arguments.filters(filters),
            smoothing_s=smoothing,
            frequency_hz=arguments.frequency_hz(frequency),
            health_group=health_group,
            static=static,
            only=only,
            ignore=ignore,
            balance=balance,
            wear=wear,
            background=background or (),
            counts=counts,
            seed=seed,
            report=report,
            **reading,
        )
    terminal.show(result, as_json, VIEWS[result["task"]].training)
    terminal.output(silent=as_json).print(
        "", terminal.text(f"Wrote {output}" + f" and {report}" * bool(report)), sep="\n"
    )
