"""Decides when to prompt someone to check on the patient."""

from ..viper import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .steps import Steps

KINDS = ("stillness", "impact", "wrong_activity", "silent_sensor")
_STILLNESS = const(0)
_IMPACT = const(1)
_WRONG_ACTIVITY = const(2)
_SILENT_SENSOR = const(3)

SILENCE_S = const(10)
_WRONG_S = const(90)
_WRONG_REPETITIONS = const(8)


class Alerts:
    """Raises an alert when its cause begins, and ends it when the cause passes or someone dismisses it.

    `tell` is called with the state (raised, passed or dismissed) and the kind. `sounding` has a bit for each
    kind of alert that has not ended.
    """

    def __init__(self, second: int, steps: "Steps", tell: "Callable[[str, str], None]") -> None:
        self._stillness = steps.stillness
        self._second = second
        self._steps = steps
        self._tell = tell
        self._causes = self.sounding = 0

    def check(self, still: int, idle: int, in_step: int) -> None:
        """Call this once a second, with three lengths of time.

        `still` is how long the sensor has not moved, `idle` how long the model has seen only static labels,
        and `in_step` how long the current step has lasted.
        """
        idle = max(still, idle)
        is_still = self._is_too_still(still, min(idle, in_step))
        # The programme may take the stillness for a later rest and move on, but the alert has to stay.
        self._update(_STILLNESS, is_still or (self._has_cause(_STILLNESS) and idle >= self._stillness))
        self._update(_WRONG_ACTIVITY, self._is_astray() and not self._has_cause(_STILLNESS))

    def set_silent(self, is_silent: bool) -> None:
        """Say whether the sensor has stopped giving samples."""
        self._update(_SILENT_SENSOR, is_silent)

    def is_sounding_for_silence(self) -> bool:
        return bool(self.sounding >> _SILENT_SENSOR & 1)

    def _is_too_still(self, still: int, inactive: int) -> bool:
        steps = self._steps
        if steps.at < 0 or steps.steps[steps.at].is_static:
            return False
        return inactive >= steps.allowed_stillness(still)

    def _is_astray(self) -> bool:
        steps = self._steps
        if steps.at < 0:
            return False
        return steps.astray >= (_WRONG_REPETITIONS if steps.steps[steps.at].sets else _WRONG_S * self._second)

    def _has_cause(self, kind: int) -> bool:
        return bool(self._causes >> kind & 1)

    def _update(self, kind: int, has_cause: bool) -> None:
        bit = 1 << kind
        if has_cause and not self._causes & bit:
            self._causes |= bit
            self.sounding |= bit
            self._tell("raised", KINDS[kind])
        elif not has_cause and self._causes & bit:
            self._causes ^= bit
            self._end(kind, "passed")

    def fell(self) -> None:
        """This alert never passes by itself: someone who has fallen may move, and still need help."""
        self.sounding |= 1 << _IMPACT
        self._tell("raised", KINDS[_IMPACT])

    def dismiss(self) -> None:
        for kind in range(len(KINDS)):
            self._end(kind, "dismissed")

    def _end(self, kind: int, state: str) -> None:
        if self.sounding >> kind & 1:
            self.sounding ^= 1 << kind
            self._tell(state, KINDS[kind])
