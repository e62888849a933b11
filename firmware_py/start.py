"""Makes the runtime. That is when the heap is fullest, so little of the firmware is loaded yet."""

import gc

from .. import edge
from ..edge import tasks
from .events.reporter import Reporter
from .settings import bundled, configuration, hold_pins

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any


def parts() -> "tuple[Any, ...] | None":
    """The arguments for `Band`, if there is a model."""
    config = configuration()
    hold_pins(config)
    if not config["model"]:
        print('{"status": "started", "self_test": "no model"}')
        return None
    return (config,) + _model(config)


def _model(config: "dict[str, Any]") -> "tuple[Reporter, edge.Runtime, int, int, Any]":
    """The model's description ends with this call."""
    model: Any = edge.load(bundled("model.wkm"))
    if not edge.self_test(model):
        raise edge.InputError("the model failed its self-test on this board. Run wearkit flash again.")
    model.arrays["test"] = model.spec["test"] = None
    gc.collect()
    texts: dict[str | None, str] = {}
    if tasks.task_class(model).has_frequency:
        from .events.decisions import label_texts

        texts = label_texts(model.labels)
    reporter = Reporter(model.rate_hz, texts)
    runtime = edge.Runtime(model, reporter.on_event, frequency_hz=config["frequency_hz"])
    model.spec.clear()  # in case the stack has a stale word that points to it
    model.arrays.clear()
    return reporter, runtime, model.rate_hz, len(model.inputs), texts
