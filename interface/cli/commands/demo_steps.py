"""Runs the demo from recordings to report, and explains each step as it happens."""

import itertools
import shlex
from pathlib import Path
from typing import Any

from rich.console import Console
from rich.table import Table

from ....edge.errors import InputError
from ....export import targets
from ....trainer.recordings import Recording
from ....trainer.recordings.shoulder import as_session, shoulder_recordings
from ....trainer.recordings.writing import plain_csv
from ....trainer.tasks.activity.options import ActivityOptions
from ....trainer.tasks.activity.training import train
from ....trainer.tasks.wearing import UPSIDE_DOWN, worn
from ...api.bench import bench
from ...api.bundle import bundle
from ...api.evaluate import evaluate
from ...api.export_model import export_model
from ...api.report import report
from ...api.run import run
from ...api.verify import verify
from ...io import feedback
from ...io.files import check_output, write_atomically
from ...io.reading import read
from ..display.terminal import json_line, text
from ..tasks import activity
from . import bench_view, bundle_view, demo_caseload, demo_sets, export_view, report_view, verify_view
from .demo_patient import as_a_patient

_PROGRAMME = Path(__file__).parents[2] / "programme" / "examples" / "shoulder.toml"
_SHOWN_STRETCHES = 8
_SHORTEST_STRETCH = 5


def run_demo(out: Path, console: Console) -> dict[str, Any]:
    """Returns each step's JSON under its command's name, and those of the exercise model under `exercise`."""
    steps = itertools.count(1)

    def begin(title: str) -> None:
        console.print()
        console.rule(text(f"{next(steps)}. {title}", "bold"), align="left", style="dim")

    model = out / "shoulder.wkm"
    check_output(model)
    begin("Real recordings")
    people = shoulder_recordings()
    *files, session = _write_recordings(
        {out / "recordings" / f"{each.path}.csv": each for each in people}
        | {out / "session.csv": worn(as_a_patient(as_session(people[-1])), UPSIDE_DOWN)}
    )
    newcomer = files[-1]
    console.print(
        text(
            f"{len(files)} people wore a smartwatch for 7 shoulder exercises, with each arm "
            f"(Burns et al., 2018, from the seglearn package). Their recordings are now in {newcomer.parent}."
        )
    )

    recordings = read(files, {})
    sets = demo_sets.count_sets(recordings, session, console, begin)

    begin("An activity model, which says each second what the person is doing")
    outcome = train(recordings, ActivityOptions().settled(), feedback.progress, spared=[newcomer.stem])
    write_atomically(model, outcome.model_bytes)
    result: dict[str, Any] = {"model": str(model), "recording": str(newcomer), "train": outcome.report}
    result["exercise"] = sets
    console.print(activity.model(outcome.report))

    begin("Its accuracy on people it never saw")
    console.print(activity.scores(outcome.report))

    begin(f"A new person, {newcomer.stem}, left out of the saved model")
    reason = targets.unavailable("micropython")
    console.print(
        text(f"On the host, because {reason}" if reason else "Through real MicroPython, with viper kernels:")
    )
    events = run(model, newcomer, on="host" if reason else "micropython")
    console.print(_timeline([event for event in events if event["type"] == "activity"]))
    result["evaluate"] = evaluate(model, newcomer)
    console.print(
        f"{result['evaluate']['accuracy']:.1%} of all {result['evaluate']['windows']} decisions are right."
    )

    begin("The same events everywhere")
    result["verify"] = verify(model, newcomer)
    console.print(verify_view.view(result["verify"]))

    if reason := targets.unavailable("pico"):
        console.print(text(f"No timing on the device, because {reason}"))
    else:
        begin("What it costs on the device")
        result["bench"] = bench(model)
        console.print(bench_view.view(result["bench"]))

    begin("Exports, each checked against the integer runtime")
    result["export"] = {}
    for kind, suffix in (("tflite", ".tflite"), ("onnx", ".onnx"), ("table", ".csv")):
        if kind != "table" and (reason := targets.unavailable(kind)):
            console.print(text(f"No {kind} file, because {reason}"))
            continue
        result["export"][kind] = export_model(model, model.with_suffix(suffix), format=kind)
        console.print(export_view.view(result["export"][kind]))

    begin("Bundles for a wristband, a phone app and the web")
    result["bundle"] = {}
    for target in ("wristband", "phone", "web"):
        try:
            result["bundle"][target] = bundle(model, out / target, target=target)
        except InputError as error:
            console.print(text(f"No {target} bundle, because {error}"))
        else:
            console.print(bundle_view.view(result["bundle"][target]))

    begin(f"A programme for {newcomer.stem}, and the physiotherapist's report")
    try:
        result["report"] = _follow_programme(model, newcomer, out)
    except InputError as error:
        console.print(text(f"No report, because {error}"))
    else:
        console.print(report_view.view(result["report"], out / "report.html"))

    begin("A caseload: who needs the physiotherapist today?")
    result["caseload"] = demo_caseload.show_caseload(Path(sets["model"]), recordings, console)

    console.print("\nTry next:")
    for words in (
        ["run", sets["model"], session],
        ["bundle", sets["model"], "--target", "web", "-o", out / "counter"],
        ["run", model, newcomer, "--health-group", 3],
        ["train", newcomer.parent, "-o", out / "rules.wkm", "--model", "rules"],
    ):
        console.print(text("  wearkit " + shlex.join(map(str, words))), soft_wrap=True)
    return result


def _follow_programme(model: Path, recording: Path, out: Path) -> dict[str, Any]:
    """A programme that is already there may have been edited, so it is followed as it is."""
    programme, events = out / _PROGRAMME.name, out / f"{recording.stem}.jsonl"
    if not programme.exists():
        write_atomically(programme, _PROGRAMME.read_bytes())
    lines = map(json_line, run(model, recording, programme=programme))
    write_atomically(events, "".join(f"{line}\n" for line in lines).encode())
    return report(events, out / "report.html", programme=programme)


def _write_recordings(recordings: dict[Path, Recording]) -> list[Path]:
    contents = {path: plain_csv(recording) for path, recording in recordings.items()}
    for path, content in contents.items():
        if path.is_file() and path.read_bytes() != content:
            raise InputError(
                f"{path}: is not the demo's own file, and would be overwritten. Choose another --out."
            )
    for path, content in contents.items():
        write_atomically(path, content)
    return list(contents)


def _timeline(events: list[dict[str, Any]]) -> Table:
    table = Table(
        box=None, pad_edge=False, caption="The first longer stretches of one label.", caption_justify="left"
    )
    for heading in ("from", "to", "decisions"):
        table.add_column(heading, justify="right")
    table.add_column("label")
    stretches = (list(own) for _, own in itertools.groupby(events, key=lambda event: event["label"]))
    for own in itertools.islice(
        (own for own in stretches if len(own) >= _SHORTEST_STRETCH), _SHOWN_STRETCHES
    ):
        table.add_row(
            f"{own[0]['start']:.0f} s",
            f"{own[-1]['end']:.0f} s",
            str(len(own)),
            text(own[0]["label"] or "(unknown)"),
        )
    return table
