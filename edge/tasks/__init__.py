"""Finds a model's task. Each is a class in `NAME/task.py` that fits `frontend.stream.Task`.

It is made from the model, a listener for its events and a compiler. If its `has_frequency` is true, it gives
an event for every window, and also takes the hops that replace the model's classification frequency.
"""

from ..errors import InputError

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..model import Model


def task_class(model: "Model") -> "Any":
    """It is imported only now, so that a board holds only the task that it runs."""
    name = str(model.spec.get("task"))
    if name == "activity":
        from .activity.task import Activity

        return Activity
    if name == "exercise":
        from .exercise.task import Exercise

        return Exercise
    if name == "movement":
        from .movement.task import Movement

        return Movement
    if name == "repetition":
        from .repetition.task import class_for

        return class_for(model)
    if name == "cycle":
        from .cycle.task import Cycle

        return Cycle
    raise InputError("this wearkit cannot run the task %r. Upgrade wearkit." % (name,))
