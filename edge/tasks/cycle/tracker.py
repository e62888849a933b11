"""Tracks one trajectory's phase, tempo, completed cycles and time spent inside its tube (tolerance band)."""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN
from ...viper import table, words
from . import tracking
from .tube import (
    COMPONENTS,
    DIMENSION,
    GAIN,
    LEVEL,
    MASK,
    PHASE,
    PHASES,
    SCORE,
    STEP,
    SUMS,
    TURN,
    USUAL,
    WALL,
    WINDOW,
    fit,
)

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import TubeDescription
    from ...viper import Compiler, ptr16
    from .guard import Guard


def reach_bins(about: "TubeDescription") -> int:
    """How far back the window reaches, at the slowest tempo."""
    return bounded(about["step"], 32, 16384, "a window's step") * WINDOW // 192 + 2


class Tracker:
    """Follows one trajectory. Its `guard`, if it is given one, watches the posture as well."""

    def __init__(
        self, about: "TubeDescription", tube: "ptr16", history: "ptr16", mask: int, compiler: "Compiler"
    ) -> None:
        kept = bounded(about["components"], 1, WINDOW, "the number of components")
        require(len(tube) == kept * WINDOW + PHASES * (kept + 2), "a tube has the wrong size")
        require(min(tube) >= 32768 - 5800 and max(tube) <= 32768 + 5800, "a tube is out of range")
        self.state = state = words(tracking.CYCLES + tracking.CYCLE_WORDS * tracking.KEPT)
        state[COMPONENTS] = kept
        state[MASK] = mask
        state[LEVEL] = 32768 + bounded(about["level"], 0, 32767, "the level")
        state[GAIN] = bounded(about["gain"], 1, 32767, "the gain")
        state[DIMENSION] = bounded(about["dimension"], 1, kept, "the dimension")
        state[USUAL] = about["step"]
        state[tracking.WIDTH] = bounded(about["width"], 1, 256, "a tube's width")
        state[tracking.NEEDED] = TURN
        state[tracking.PATIENCE] = tracking.FULLY * bounded(about["patience"], 1, 60000, "the patience")
        state[tracking.ENTRY] = WALL
        state[tracking.MOST_LEAN] = tracking.NEVER
        self.guard: Guard | None = None
        self._history, self._tube = history, tube
        sums = [sum(tube[at : at + WINDOW]) for at in range(0, kept * WINDOW, WINDOW)]
        self._scratch = words(SUMS) + table(sums)
        self._fit, self._move = compiler(fit), compiler(tracking.move)
        self._quiet_bins = compiler(tracking.quiet_bins)
        self.unlock()

    def restart(self) -> None:
        """Forget everything, after a gap in the samples."""
        self.unlock()
        if self.guard:
            self.guard.restart()

    def unlock(self) -> None:
        """Stop following the motion. The guard still remembers its posture."""
        state = self.state
        for word in range(tracking.IS_LOCKED, tracking.CYCLES):
            state[word] = 0
        state[STEP] = state[USUAL]
        state[PHASE] = TURN
        state[SCORE] = state[tracking.MISFIT] = 2 * WALL
        state[tracking.BEGAN] = tracking.UNSEEN

    def follow(self, number: int, end: int) -> None:
        """Take the bins from `number` up to `end`."""
        state = self.state
        while number < end:
            self._fit(state, self._history, self._tube, self._scratch, number)
            if self.guard and (number - ORIGIN) % state[tracking.LOOK] == 0:
                self.guard.look(number)
            self._move(state, number)
            number += 1

    def quiet_bins(self, leader: "Tracker", most: int) -> int:
        return self._quiet_bins(self.state, leader.state, most)

    def lag(self) -> int:
        """How late a change shows, in 16ths of a bin.

        A point leaves the tube when half of its window is of the new motion. A guard sees a lean sooner,
        after about a quarter of a cycle.
        """
        return self.state[STEP] >> 1 if self.guard else self.state[STEP]

    def fingerprint(self) -> "list[int]":
        state = self.state
        own = [state[PHASE] - TURN, state[STEP], state[SCORE], state[tracking.MISFIT]]
        return own + self.guard.fingerprint() if self.guard else own
