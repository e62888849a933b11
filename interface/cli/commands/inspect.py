"""The `inspect` command."""

from pathlib import Path
from typing import Annotated, Any

from typer import Option

from ..arguments import Data, Json
from ..reading import reads_data


@reads_data
def inspect(
    data: Data,
    report: Annotated[
        Path | None, Option(metavar="FILE.html", help="Also write a page with plots of the data.")
    ] = None,
    as_json: Json = False,
    **reading: Any,
) -> None:
    """Show what is in recordings, and what to improve before training."""
    from ... import inspecting
    from .. import inspect_view, terminal

    with terminal.reporting():
        result = inspecting.inspect(data, report=report, **reading)
    terminal.show(result, as_json, inspect_view.inspection)
    if report is not None:
        terminal.output(silent=as_json).print("", terminal.text(f"Wrote {report}"), sep="\n")
