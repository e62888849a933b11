"""Runs a loaded model on a stream of samples."""

from .errors import DAMAGED, InputError, require
from .frontend.stream import Stream
from .model import Model
from .tasks import task_class
from .viper import unchanged

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable
    from typing import Any

    from .event import Event
    from .programme.guide import Guide
    from .viper import Compiler


class Runtime(Stream):
    """Runs a model on a stream of samples, and calls `on_event` for every event.

    Parameters
    ----------
    model
        A model from `load`.
    on_event
        Called with each event, while samples are being pushed. The event object is reused, so take what you
        need from it before returning.
    frequency_hz
        Decisions a second, in place of an activity model's own: one value, or a pair for dynamic and static
        activity.
    compiler
        How the host swaps kernels for their numba builds. A device leaves it out.

    Raises
    ------
    InputError
        If the model is damaged or runs only on the host, or the frequency is out of range or does not apply
        to the model.

    Examples
    --------
    >>> runtime = Runtime(load("model.wkm"), lambda event: print(event.json()))
    """

    def __init__(
        self,
        model: Model,
        on_event: "Callable[[Event], None]",
        *,
        frequency_hz: "float | tuple[float, float] | None" = None,
        compiler: "Compiler" = unchanged,
    ) -> None:
        kind, hops = task_class(model), None
        if frequency_hz is not None:
            from .frequency import hop_samples

            hops = hop_samples(model.rate_hz, frequency_hz)
            require(kind.has_frequency, "only an activity model has a classification frequency.")
        require(
            "offline" not in model.spec,
            "this model works on whole recordings, so only `--on host` can run it.",
        )

        def make_task(listener: "Callable[[Event], None]") -> "Any":
            return kind(model, listener, compiler, hops) if hops else kind(model, listener, compiler)

        self.programme: Guide | None = None
        try:
            if "programme" in model.spec:
                from .programme import guide

                self.programme = guide.Guide(model, make_task, on_event, compiler)
            self.task: Any = self.programme or make_task(on_event)
            self.alerts: Any = self.programme
            outermost = self.task
            if "falls" in model.spec:
                from .falls.monitor import Monitor

                outermost = Monitor(model, self.task, self.programme, on_event, compiler)
                self.alerts = outermost.alerts
            super().__init__(outermost, model.rate_hz, compiler)
            if "wearing" in model.spec:
                from .wearing import Wearing

                self._wearing = Wearing(model, on_event, compiler)
        except (AttributeError, IndexError, KeyError, TypeError, ValueError) as error:
            raise InputError(DAMAGED % error)

    def phase(self) -> "int | None":
        """Say where the motion is in its cycle.

        Returns
        -------
        int or None
            The phase in 4,096ths of a cycle. None while no cycle is being followed, or if this is not a cycle
            model.

        Examples
        --------
        >>> phase = runtime.phase()
        """
        return self.task.phase(self.position) if hasattr(self.task, "phase") else None


def self_test(model: Model, compiler: "Compiler" = unchanged) -> bool:
    """Check that this machine computes exactly what the trainer did for the model's test vector.

    Parameters
    ----------
    model
        A model from `load`.
    compiler
        How the host swaps kernels for their numba builds. A device leaves it out.

    Returns
    -------
    bool
        Whether every result is equal.

    Raises
    ------
    InputError
        If the model or its test vector is damaged, or the model runs only on the host.

    Examples
    --------
    >>> assert self_test(load("model.wkm"))
    """
    from .selftest import replay

    return bool(replay(model, Runtime, compiler) == model.spec["test"].get("expected"))
