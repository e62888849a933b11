"""Says which programmes a model can follow, so that the web app can open one and its form can write one."""

from ...edge.frequency import hop_samples
from ...edge.tasks import task_class
from ...export.bundles.web import Offer
from ...trainer.modelfile.falls import with_falls
from ...trainer.modelfile.file import ModelFile, amended
from ...trainer.options import HEALTH_GROUPS
from ...trainer.tasks import task_of
from .file import Programme, Step
from .fitting import for_model, labels_of

_ANY_PROGRAMME = Programme("", "", 1, None, (Step("", "Rest", "Rest", (), True, 60),))


def capabilities(file: ModelFile) -> Offer | None:
    model = file.model
    if "offline" in model.spec:
        return None
    task, runtime, labels = task_of(model), task_class(model), labels_of(model)
    hops = {group: hop_samples(model.rate_hz, pair) for group, pair in HEALTH_GROUPS.items()}
    steps = {
        "kinds": ["exercise"] * task.can_count + ["activity"] * task.can_time,
        "names": sorted(set(map(task.exercise_of, labels))),
        "labels": labels,
        # A programme in the model has taken the list over.
        "static": model.spec.get("programme", model.spec).get("static", []),
        "has_range": hasattr(runtime, "on_set"),
        "hops": hops if runtime.has_frequency else None,
    }
    return Offer(with_falls(amended(file, programme=for_model(_ANY_PROGRAMME, model))).model, steps)
