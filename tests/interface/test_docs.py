"""The manual's commands and programs run as they are written, on made-up recordings."""

import itertools
import re
import shlex
import shutil
import sys
import zipfile
from pathlib import Path

import joblib
import pytest
import typer
from clinic_support import days, write_patient
from exercise_support import session
from movement_support import mover
from recordings_support import people, person, recording, write_csv, write_folder
from repetition_support import performed

import wearkit
from wearkit.interface.cli.commands import app
from wearkit.interface.io.grid import read_grid
from wearkit.trainer.classifiers import network
from wearkit.trainer.tasks.exercise.examples import table

ROOT = Path(__file__).parents[2]
PAGES = {path.stem: path for path in (ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md")))}
# These wait for a device or never end, so here they are only parsed. Each has tests of its own.
WAITING = {"calibrate", "emulate", "flash", "live", "monitor", "pull", "record", "serve"}
MOTIONS = {"walk": "walking", "run": "upstairs", "twist": "downstairs"}


def blocks(page, language):
    return re.findall(rf"^```{language}\n(.*?)^```", PAGES[page].read_text("utf-8"), re.M | re.S)


def commands(page):
    lines = [line for block in blocks(page, "sh") for line in block.splitlines()]
    return [
        shlex.split(line.partition(" &")[0], comments=True)[1:]
        for line in lines
        if line.startswith("wearkit ")
    ]


def lay_out(page, here):
    """What a page takes the reader to have, beyond the usual."""
    if page == "activity":
        write_csv(here / "daily-life", person(0, ["sit"]))
    if page == "movement":
        shutil.rmtree(here / "recordings")
        for made in (mover(0), mover(1)):
            labels = made.labels.rename_categories({"bow": "stand_to_bow", "wave": "takbir"})
            write_csv(here / "recordings", recording(made.values, labels=labels, path=made.path))
    if page == "exercise":
        write_csv(here / "sessions", session(0))
        write_csv(here / "daily-life", person(0, ["walk"]))
        write_csv(here, recording(session(1).values, path="today.csv"))
        write_csv(here, session(2, [("curl", 6)])).rename(here / "new-set.csv")
        (here / "counts.csv").write_text("recording,start,end,label,count\np0.csv,14,31,curl,8\n")
    if page == "repetition":
        for folder, path, count in (("templates", "lift.csv", 1), ("", "session.csv", 3)):
            path = write_csv(here / folder, performed(["lift/correct"] * count, path=path))
            path.write_text(re.sub(r",(acc|gyr)_", r",u2_\1_", path.read_text()))
        (here / "counts.csv").write_text("label,count\nlift/correct,3\n")
    if page == "choosing":
        assert len(read_grid(here / "grid.toml")[1]) == 6
        (here / "grid.toml").write_text('runs = 1\nkernel = "linear"\n')  # the whole of it takes minutes
    if page == "cycle":
        shutil.copy(here / "walk.csv", here / "later.csv")
    if page == "web":
        write_csv(
            here, recording(session(0).values, labels=session(0).labels, path="sets_p01_20260312-101500.csv")
        )
    if page == "labels":
        (here / "labels.csv").write_text("start,end,label\n0,5,walk\n")
        shutil.copytree(here / "recordings", here / "exports")
        with zipfile.ZipFile(here / "export.zip", "w") as archive:
            archive.write(here / "walk.csv", "walk.csv")
    if page == "reports":
        (here / "logs").mkdir()
        shutil.copy(ROOT / "tests/released/1/log.jsonl", here / "logs")
    if page == "clinic":
        write_patient(here / "patients" / "ann", days([1, 2]))
    if page == "wristband":
        write_folder(here, people(2, seconds=6))
        (here / "walk.csv").unlink()


@pytest.fixture(scope="module")
def usual(tmp_path_factory):
    here = tmp_path_factory.mktemp("docs")
    for folder in ("recordings", "other-recordings"):
        write_folder(here / folder, people(2, list(MOTIONS), labels=list(MOTIONS.values()), seconds=8))
    write_csv(here, recording(person(9, ["walk"], seconds=30).values, path="walk.csv"))
    with joblib.parallel_config(backend="sequential"):
        wearkit.train(here / "recordings", here / "model.wkm", model="nn", smoothing_s=1)
    shutil.copy(here / "model.wkm", here / "shoulder.wkm")
    for page, name in (("programmes", "programme.toml"), ("choosing", "grid.toml")):
        (here / name).write_text(blocks(page, "toml")[0], "utf-8")
    return here


def run_programs(page):
    names = {"samples": [(at / 50, (0, 0, 9.8), (0, 0, 0)) for at in range(200)]}
    with pytest.MonkeyPatch.context() as patch:
        for wheel in Path().glob("bundle/*.whl"):
            with zipfile.ZipFile(wheel) as archive:
                archive.extractall("installed")
            patch.syspath_prepend("installed")
        try:
            for program in blocks(page, "python"):
                exec(program, names)
        finally:
            for name in [name for name in sys.modules if name.partition(".")[0] == "shoulder"]:
                del sys.modules[name]


@pytest.mark.needs("micropython", "tflite", "onnx", "browser")
@pytest.mark.parametrize("page", [page for page in PAGES if commands(page) or blocks(page, "python")])
def test_a_pages_commands_and_programs_work(page, usual, cli, tmp_path, capsys, monkeypatch):
    monkeypatch.setattr(network, "_SCHEDULE", ((1e-2, 150),))  # these motions are quickly learnt
    monkeypatch.setattr(table, "_WINDOWS_A_LABEL", 700)
    shutil.copytree(usual, tmp_path, dirs_exist_ok=True)
    lay_out(page, tmp_path)
    for words in commands(page):
        if words[0] in WAITING or "--scheduler" in words or "DATA..." in words:
            typer.main.get_command(app).commands[words[0]].make_context(words[0], words[1:])
            continue
        words, output = (words[:-2], words[-1]) if ">" in words else (words, None)
        done = cli(*itertools.chain(*(sorted(Path().glob(each)) or [each] for each in words)))
        assert (done.status, bool(done.out)) == (0, True), (words, done.err)
        if output:
            Path(output).write_text(done.out, "utf-8")
    run_programs(page)
    assert bool(capsys.readouterr().out) == bool(blocks(page, "python"))


@pytest.mark.parametrize("page", PAGES)
def test_a_pages_links_lead_somewhere(page):
    prose = re.sub(r"```.*?```", "", PAGES[page].read_text("utf-8"), flags=re.S)
    for link in re.findall(r'(?:\]\(|src=")(?!https?:)([^)"]+)', prose):
        name, _, anchor = link.partition("#")
        target = PAGES[page].parent / name if name else PAGES[page]
        assert target.exists(), link
        if anchor:
            headings = re.findall(r"^#+ (.*)", target.read_text("utf-8"), re.M)
            assert anchor in [re.sub(r"[^\w -]", "", each).lower().replace(" ", "-") for each in headings], (
                link
            )


def test_every_option_that_the_manual_names_exists():
    known = {"--help", "--version", "--variants", "--accept", "--write"}  # the last three are the benchmarks'
    known |= {
        flag
        for own in typer.main.get_command(app).commands.values()
        for each in own.params
        for flag in each.opts
    }
    for path in PAGES.values():
        assert set(re.findall(r"(?<![\w#!-])--[a-z][a-z0-9-]+", path.read_text("utf-8"))) <= known, path.name
