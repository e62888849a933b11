"""Fuzzes one parser: `python tests/fuzz/run.py NAME [libFuzzer options]`. It needs `pip install atheris`.

A harness is a module in this folder with `seeds() -> list[bytes]` and `check(data: bytes)`, which raises if
the parser is at fault. It may have `mutate(data: bytes, random: Random) -> bytes`, to replace `edits.edited`.
The run goes on after a fault, and keeps the shortest input for each place that raised.
"""

import gc
import importlib
import os
import shutil
import sys
import tempfile
import traceback
import types
from pathlib import Path
from random import Random

HERE = Path(__file__).resolve().parent
NAMES = sorted(path.stem for path in HERE.glob("*.py") if "\ndef check(" in path.read_text("utf-8"))
USUAL = ["-max_total_time=60", "-timeout=20", "-rss_limit_mb=2048", "-print_final_stats=1", "-verbosity=0"]


def instrument(atheris):
    """Only wearkit, for speed. numba cannot compile a kernel that is instrumented."""
    for each in gc.get_objects():
        if type(each) is types.FunctionType and (each.__module__ or "").startswith("wearkit."):
            is_kernel = "ptr" in str(each.__annotations__) or "micropython" in each.__globals__
            if not is_kernel and "<locals>" not in each.__qualname__:
                atheris.instrument_func(each)


def fuzz(name, options, folder):
    import atheris

    sys.path.insert(0, str(HERE.parent))
    harness, shortest = importlib.import_module(name), {}
    mutate = getattr(harness, "mutate", importlib.import_module("edits").edited)

    def one(data):
        try:
            harness.check(data)
        except Exception as error:
            frames = traceback.extract_tb(error.__traceback__)
            frame = [each for each in frames if "site-packages" not in each.filename and each.line][-1]
            place = f"{type(error).__name__}-{Path(frame.filename).stem}-{frame.lineno}"
            if place not in shortest:
                print(f"fault: {place}: {str(error)[:200]!r}", file=sys.stderr)
            if len(data) < shortest.get(place, sys.maxsize):
                shortest[place] = len(data)
                (folder / place).write_bytes(data)
                (folder / f"{place}.txt").write_text(traceback.format_exc(), "utf-8", "replace")

    def mutator(data, most, seed):
        random = Random(seed)
        return atheris.Mutate(data, most) if random.random() < 0.3 else mutate(data, random)[:most]

    (folder / "corpus").mkdir()
    for number, seed in enumerate(harness.seeds()):
        (folder / "corpus" / str(number)).write_bytes(seed)
        one(seed)  # so that what is imported late gets instrumented too
    instrument(atheris)
    arguments = [name, *USUAL, f"-artifact_prefix={folder}/", *options, str(folder / "corpus")]
    atheris.Setup(arguments, one, custom_mutator=mutator)
    atheris.Fuzz()


def main():
    if len(sys.argv) < 2 or sys.argv[1] not in NAMES:
        sys.exit(f"usage: run.py {'|'.join(NAMES)} [libFuzzer options]")
    folder = Path(tempfile.mkdtemp(prefix=f"wearkit-fuzz-{sys.argv[1]}-"))
    if not (child := os.fork()):  # libFuzzer ends its process without returning
        tempfile.tempdir = tempfile.mkdtemp(prefix="corpus-", dir=folder)
        fuzz(sys.argv[1], sys.argv[2:], folder)
    status = os.waitpid(child, 0)[1]
    for scratch in folder.glob("corpus*"):
        shutil.rmtree(scratch)
    if any(folder.iterdir()):
        sys.exit(f"The inputs at fault are in {folder}.")
    folder.rmdir()
    sys.exit(bool(status))


if __name__ == "__main__":
    main()
