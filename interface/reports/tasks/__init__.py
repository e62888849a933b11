"""The table of the pages that `train --report` writes. A task is a folder here, and a line in `PAGES`."""

import importlib

from ....trainer.tasks.base import Outcome

# Each module has `page(name, report, diagnostics)`. It is imported on use, since matplotlib is slow to load.
PAGES = {
    "activity": ".activity.page",
    "exercise": ".exercise.page",
    "movement": ".movement.page",
    "repetition": ".repetition.page",
    "cycle": ".cycle.page",
}


def training_page(task: str, name: str, outcome: Outcome) -> bytes:
    """The HTML page for a model that has just been trained. `name` is its title."""
    module = importlib.import_module(PAGES[task], __name__)
    content: bytes = module.page(name, outcome.report, outcome.diagnostics)
    return content
