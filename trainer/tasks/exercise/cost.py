"""Counts what the runtime does for an exercise model in a second of a set, and what it holds in memory.

A set is the costliest case. The prices come from its first 20 s, so they include the search that opens it.
"""

from collections import Counter

from ....edge.description import Description
from ....edge.tasks.exercise.features import KINDS, parse
from ....edge.tasks.exercise.periodicity import HOP
from ...budget.operations import Job, Pricing, Work

# The kinds that go through the window once more. The rest are read off what has been measured.
_WORK_OF = dict.fromkeys(("swing", "slant", "product", "lead", "coskew"), "pass")
_WORK_OF |= {"surge": "sum", "dwell": "sum", "echo": "echo"}
# The counts that take memory. All the others take time.
HELD = tuple(f"exercise {name}" for name in ("code", "axis", "channel", "norm", "step", "feature"))
# What the gate adds, measured on the emulated Pico.
GATE_BYTES, GATE_MS_PER_S = 1900, 0.08


def _jobs(feature: str, spec: Description) -> set[Job]:
    kind, channels, _ = parse(feature)
    own = {("stream", ""), (_WORK_OF.get(KINDS[kind], "reading"), feature)}
    derived = {(name[-4:], name) for name in channels if name not in spec["inputs"]}
    measured = [*channels, *spec["inputs"][: spec["mirrored"]]]
    return own | derived | {("channel", name) for name in measured}


def _work(job: Job, spec: Description) -> Work:
    rate_hz, axes = spec["rate_hz"], len(spec["inputs"])
    hops = rate_hz / spec["bin"] / HOP
    # With a gyroscope the tilt is nearly always followed, so the price of three more axes includes it.
    counts: dict[str, dict[str, float]] = {
        "stream": {
            "code": 1,
            "axis": axes,
            "second": 1,
            "axis second": axes,
            "hop": hops,
            "axis hop": axes * hops,
            "axis sample": axes * rate_hz,
            "tilt sample": spec["tilt"] * rate_hz,
        },
        "channel": {"channel": 1, "channel hop": hops},
        "norm": {"norm": 1, "norm sample": rate_hz, "derived hop": hops},
        "step": {"step": 1, "step sample": rate_hz, "derived hop": hops},
        "pass": {"feature": 1, "pass": hops},
        "sum": {"feature": 1, "sum": hops},
        "echo": {"feature": 1, "echo": hops},
        "reading": {"feature": 1},
    }
    # In hundredths, since counts of work are whole.
    return Counter({f"exercise {name}": round(100 * count) for name, count in counts[job[0]].items()})


PRICING = Pricing(_jobs, _work)
