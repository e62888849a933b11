"""The `wearkit evaluate` command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..options import arguments
from ..options.arguments import Data, Frequency, HealthGroup, Ignore, Json, ModelPath, Only
from ..options.reading import reads_data


@reads_data
def evaluate(
    model: ModelPath,
    data: Data,
    frequency: Frequency = None,
    health_group: HealthGroup = None,
    only: Only = "",
    ignore: Ignore = "",
    counts: Annotated[
        Path | None, Option(metavar="FILE", help="Expected repetitions: recording,start,end,label,count.")
    ] = None,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Plot the sets that an exercise model missed.")
    ] = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Score a model on labelled recordings."""
    from ...api import evaluate as api
    from ..display import terminal
    from ..tasks import VIEWS

    with terminal.reporting():
        chosen = arguments.frequency_hz(frequency)
        scores = api.evaluate(
            model,
            data,
            frequency_hz=chosen,
            health_group=health_group,
            only=only,
            ignore=ignore,
            counts=counts,
            report=report,
            **reading,
        )
    terminal.show(scores, as_json, VIEWS[scores["task"]].scores)
    if report:
        terminal.output(silent=as_json).print("", terminal.text(f"Wrote {report}"), sep="\n")
