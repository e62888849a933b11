"""Fails if a model or the firmware has become slower on the emulated Pico, whose clock is exact.

A figure may be a tenth above the stored one, but never above its target.
`python -m benchmarks.pace --accept` stores the present figures as those to keep to.
"""

import json
import math
import sys
from pathlib import Path

from wearkit.export import targets
from wearkit.export.bench import firmware_cost
from wearkit.export.bench.model_cost import bench, decision_costs
from wearkit.interface.io.files import open_model
from wearkit.trainer.modelfile.file import ModelFile, decode
from wearkit.trainer.recordings.shoulder import shoulder_recordings
from wearkit.trainer.tasks import TASKS, options_for

RELEASED = Path(__file__).parents[1] / "tests" / "released" / "1"
STORED = Path(__file__).with_suffix(".json")
MOST = 1.1
TARGETS_MS = {"exercise": 8, "repetition": 15, "cycle": 8, "released cycle": 8}


def defaults() -> dict[str, ModelFile]:
    """A default model of each task that has a target, from a few of the demo's people."""
    people = shoulder_recordings()
    return {
        options.task: decode(TASKS[options.task].train(people[:count], options, lambda *_: None).model_bytes)
        for count, options in (
            (2, options_for("activity")),
            (2, options_for("exercise")),
            (1, options_for("repetition")),
            (1, options_for("cycle", only=("pendulum",))),
        )
    }


def measure() -> dict[str, float]:
    """A decision's time, or a second's. Each is for the model's costliest label."""
    files = {
        f"released {path.stem}": open_model(path) for path in sorted(RELEASED.glob("*.wkm"))
    } | defaults()
    times_ms = {
        name: decision_costs([(file.device_bytes, file.label_samples())])[0] for name, file in files.items()
    }
    file = files["activity"]
    cost, samples = bench(file.device_bytes, file.label_samples()), file.label_samples()
    costliest = samples[max(samples, key=cost.decision_ms_by_label.__getitem__)]
    return times_ms | {
        "activity through push_timed": cost.timed_decision_ms,
        "firmware": firmware_cost.cpu_ms_per_s(file.model, file.device_bytes, costliest),
    }


def main() -> int:
    if reason := targets.unavailable("pico"):
        print(f"The pace is not checked, because {reason}")
        return 0
    times_ms = measure()
    if sys.argv[1:] == ["--accept"]:
        STORED.write_text(json.dumps(times_ms, indent=1) + "\n")
    stored = json.loads(STORED.read_text())
    limits_ms = {name: min(MOST * ms, TARGETS_MS.get(name, math.inf)) for name, ms in stored.items()}
    for name, ms in limits_ms.items():
        print(f"{name}: {times_ms[name]:.3f} ms, at most {ms:.3f}{': TOO SLOW' * (times_ms[name] > ms)}")
    return int(any(times_ms[name] > ms for name, ms in limits_ms.items()))


if __name__ == "__main__":
    sys.exit(main())
