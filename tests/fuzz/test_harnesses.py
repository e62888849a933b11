"""Each harness of `run.py` passes on its seeds, on a few fixed changes to them, and on what once failed."""

import importlib
from pathlib import Path
from random import Random

import pytest

HERE = Path(__file__).parent
NAMES = sorted(path.stem for path in HERE.glob("*.py") if "\ndef check(" in path.read_text("utf-8"))
CHANGES = 60


@pytest.mark.parametrize("name", NAMES)
def test_a_parser_reads_or_refuses(name, monkeypatch):
    monkeypatch.syspath_prepend(HERE)
    harness, random = importlib.import_module(name), Random(0)
    mutate, seeds = getattr(harness, "mutate", importlib.import_module("edits").edited), harness.seeds()
    found = [path.read_bytes() for path in sorted(HERE.glob(f"found/{name}-*"))]
    for data in (*seeds, *found, *(mutate(random.choice(seeds), random) for _ in range(CHANGES))):
        harness.check(data)
