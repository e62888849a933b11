"""On the emulated Pico, each assembly kernel leaves the bytes that its source leaves on the host."""

import json
from array import array

import numpy as np
import pytest

from wearkit.edge.classifiers.layers import dense
from wearkit.edge.features.lags import compare_with_past
from wearkit.edge.features.panes import sum_channels
from wearkit.edge.features.spread import sum_products
from wearkit.edge.frontend.bins import ORIGIN
from wearkit.edge.tasks.exercise import matching
from wearkit.edge.viper import SPARE, THUMB, halfwords, table, words
from wearkit.export import mpy
from wearkit.export.targets import pico
from wearkit.export.targets.job import device_modules, note

# Calls kernels by the names that the runtime uses, and answers with one of the arguments.
SCRIPT = b"""
import json, sys
from array import array
from . import read_note

def run(options, source, reply):
    __import__(options["module"])
    kernel = getattr(sys.modules[options["module"]], options["kernel"])
    assert kernel is getattr(sys.modules["wearkit.edge.thumb." + options["thumb"]], options["kernel"])
    for _ in range(options["cases"]):
        arguments = [x if isinstance(x, int) else array(x[0], source.read(x[1])) for x in read_note(source)]
        arguments.append([kernel(*arguments)])
        reply(json.dumps(list(arguments[options["result"]])))
"""
SIGNALS = ["random", "lowest", "highest", "alternating"]
# Ring size, first, count.
SPANS = [
    (32, 0, 1),
    (32, 31, 1),
    (32, 31, 2),
    (32, 7, 25),
    (32, 40, 31),
    (128, 100, 50),
    (128, 3, 54),
    (8192, 6000, 4096),
]


def signal(kind, length, top=65535, typecode="H"):
    values = {
        "random": np.random.default_rng(length).integers(0, top + 1, length),
        "lowest": np.zeros(length, int),
        "highest": np.full(length, top),
        "alternating": np.arange(length) % 2 * top,
    }
    return array(typecode, values[kind].tolist())


@pytest.fixture
def compare(monkeypatch):
    modules = {**device_modules(), "wearkit/export/targets/device/replay.py": SCRIPT}
    monkeypatch.setattr(pico, "device_modules", lambda: modules)

    def run(kernel, thumb, result, cases):
        options = {"module": kernel.__module__, "kernel": kernel.__name__, "thumb": thumb, "result": result}
        job = note({"script": "replay", "cases": len(cases), **options})
        expected, replies = [], []
        for case in cases:
            job += note([x if isinstance(x, int) else [x.typecode, len(x) * x.itemsize] for x in case])
            job += b"".join(x.tobytes() for x in case if isinstance(x, array))
            expected.append(list([*case, [kernel(*case)]][result]))
        pico.execute(job, replies.append)
        assert [json.loads(reply) for reply in replies] == expected

    return run


@pytest.mark.needs("pico")
@pytest.mark.parametrize("kernel", [sum_channels, sum_products])
def test_pane_sums_equal_their_source(compare, kernel):
    cases = []
    for size, first, count in SPANS:
        channels = table([10, size - 1, size, 6, 0, 1, 0, 0, 0, count & 1, *SPARE])
        products = table([12, size - 1, 0, size, 12, 2, 8, size, size, 14, 8, 8, *SPARE])
        for one, other in [*zip(SIGNALS, SIGNALS, strict=True), ("lowest", "highest")]:
            ring, panes, span = (
                signal(one, size) + signal(other, size + 2)[2:],
                words(30),
                table([first, count, 12]),
            )
            if kernel is sum_products:
                sum_channels(ring, panes, channels, span)
            cases.append((ring, panes, channels if kernel is sum_channels else products, span))
    compare(kernel, "panes", 1, cases)


@pytest.mark.needs("pico")
def test_dense_equals_its_source(compare):
    cases = []
    for count, units in [(1, 1), (3, 2), (4, 4), (5, 5), (6, 11), (31, 8), (4096, 3)]:
        top = min(4096, 2**15 // count)
        for weights in SIGNALS:
            for inputs, ending in [("random", [12, 0, 4096]), ("highest", [15, 32768, 65535])]:
                plan = table([count, units, *ending, *np.resize([2**29, 0, 2**30 - 1], units).tolist()])
                cases.append(
                    (signal(weights, units * count), signal(inputs, count, top), halfwords(units + 1), plan)
                )
    compare(dense, "layers", 2, cases)


@pytest.mark.needs("pico")
def test_compare_with_past_equals_its_source(compare):
    cases = []
    for kind in SIGNALS:
        for size, first, window in [
            (32, 31, 2),
            (32, 7, 25),
            (128, 100, 100),
            (128, 5, 63),
            (2048, 900, 2047),
        ]:
            stride, values = max(1, window >> 5), table([0, 30000, 65535] + [0] * 10)
            entries, last = [], None
            for index, (row, part, other, mean) in enumerate(
                [
                    (0, 16, size, 1),
                    (0, 16, 2 * size, 1),
                    (size, 3, 0, 0),
                    (size, 3, 0, 2),
                    (2 * size, 32, 0, 1),
                ]
            ):
                lag = max(1, window // part)
                terms = len(range(lag, window, stride)) * ((row, lag) != last)
                entries += [row, lag, terms, 4 + 2 * index, other, mean]
                last = row, lag
            plan = table([3 + len(entries), size - 1, stride, *entries]) + words(72)
            cases.append((signal(kind, 3 * size), values, plan, table([window, 0, 0, first])))
    compare(compare_with_past, "lags", 1, cases)


def histories(rows):
    """Rings of 256 bins a row: the extremes, then slow waves, faint noise and rare spikes."""
    at = np.arange(256 * rows)
    more = [
        32767.5 + 32767 * np.sin(at / 5),
        30000 + at * at % 97,
        (at % 71 == 0) * 65535,
        (at % 71 > 0) * 65535,
    ]
    return [signal(kind, len(at)) for kind in SIGNALS] + [array("H", map(int, each)) for each in more]


@pytest.mark.needs("pico")
@pytest.mark.parametrize("result", [0, 4], ids=["sketch", "similarity"])
def test_compare_equals_its_source(compare, result):
    cases, random = [], np.random.default_rng(0)
    for index, history in enumerate(histories(6)):
        for length in range(4 + index, 97, 8):
            axes, end = int(random.choice([3, 6])), ORIGIN + int(random.choice([24, 100, 270]))
            plan, sketch = table([axes, 255, end, length, ORIGIN, 200, *SPARE]), halfwords(73)
            matching.compare(sketch, halfwords(72), history, plan)
            near = np.array(sketch) + random.normal(0, 2 ** random.uniform(0, 11), 73)
            for template in (array("H", map(int, near.clip(0, 4095))), signal(SIGNALS[length % 4], 72, 4095)):
                cases.append((halfwords(73), template, history, plan))
    assert len({matching.compare(halfwords(72), *case[1:]) for case in cases}) > 30
    compare(matching.compare, "matching", result, cases)


def test_only_thumb_boards_get_the_assembly():
    assert not THUMB
    assert "thumb/layers.mpy" in mpy.compile_modules(mpy.edge_sources(), "armv7emsp")
    assert "thumb/layers.mpy" not in mpy.compile_modules(mpy.edge_sources(), "rv32imc")
