"""Replays the samples that a model file holds for its self-test."""

from .errors import DAMAGED, InputError, bounded
from .tasks import task_class

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from .model import Model
    from .viper import Compiler


def replay(model: "Model", runtime_class: "Any", compiler: "Compiler") -> "list[list[int]]":
    """Run the model's stored samples, and return what each event rests on."""
    results = []
    runtime: Any = runtime_class(
        model, lambda _: results.append(runtime.task.fingerprint()), compiler=compiler
    )
    try:
        count = bounded(model.spec["test"]["frames"], 0, 1000000, "the test vector's length")
        frames = model.array("test", "h", count * len(model.inputs))
    except (KeyError, TypeError, ValueError):
        raise InputError(DAMAGED % "its test vector is missing or the wrong size")
    runtime.push(frames, count)
    if not task_class(model).has_frequency:
        results.append(runtime.task.fingerprint())  # these samples may give no event
    return results
