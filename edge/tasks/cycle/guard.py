"""Tells a motion from others that fit its tube, such as stairs from walking.

It does so in two ways. A lasting lean away from the bout's usual posture is a change. And a model that was
shown background may need a closer fit, for longer, before it locks on.

The guard's own words follow those of `posture`.
"""

from ...errors import bounded
from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr32, words
from .posture import STATE, lean, measure
from .tracker import ENTRY, IS_LEANING, IS_LOCKED, LEANING, LOOK, MOST_LEAN, NEEDED, SURE, Tracker
from .tube import SCORE, STEP, TURN, WALL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import TubeDescription
    from ...viper import Compiler, ptr16

_LIMIT = const(12)  # the distance from the usual posture that is a lean
_LOOKS = const(13)  # that the usual posture is a mean of
_LOST = const(14)  # looks since the motion was
_FIT_Q4 = const(15)  # the bout's usual score

# In looks at the posture, of which a cycle has about 8.
_SETTLED = const(16)  # before the usual posture is trusted
_USUAL = const(48)  # that the usual posture is a mean of, at most
_REMEMBERED = const(160)  # for which it is kept after the motion is lost, about a flight of stairs or two
_CLOSE = const(96)  # a score that is never odd, however regular the bout has been


@micropython.viper
def judge(own: ptr32, state: ptr32, distance: int) -> int:
    """Weigh one look, which found the posture at this distance from the usual one, and learn from it.

    The usual posture moves towards the last cycle's. Every word of those is under 2**26.
    """
    is_locked = int(state[int(IS_LOCKED)])
    looks = int(own[_LOOKS])
    leaning = int(state[int(LEANING)]) if is_locked else 0
    if is_locked:
        own[_LOST] = 0
    else:
        if looks < _SETTLED or int(own[_LOST]) >= _REMEMBERED:
            own[_LOOKS] = looks = 0
        if int(own[_LOST]) < _REMEMBERED:
            own[_LOST] = int(own[_LOST]) + 1
    score = int(state[int(SCORE)])
    usual = int(own[_FIT_Q4])
    # A sensor that slips changes the posture too, but leaves the magnitude as it was.
    is_odd = 1 if looks >= _SETTLED and score > _CLOSE and 32 * score > 3 * usual else 0
    is_leaning = is_odd if distance > int(own[_LIMIT]) else 0
    state[int(IS_LEANING)] = is_leaning
    leaning += int(state[int(LOOK)]) * (2 * (is_leaning & is_locked) - 1)
    state[int(LEANING)] = leaning if leaning > 0 else 0
    if is_leaning or is_locked == 0:
        return 0
    if is_odd or score >= int(SURE):
        # A gait that stays less regular becomes the usual one.
        usual += (usual >> 7) + 1
        own[_FIT_Q4] = usual if usual < 16 * int(WALL) else 16 * int(WALL)
        return 0
    if looks >= _SETTLED and distance > 2 * int(own[_LIMIT]):
        # It has slipped. A few such looks, and the posture is learnt from the start.
        looks = looks - _SETTLED if looks >= 2 * _SETTLED else 0
    if looks < _USUAL:
        looks += 1
    own[_LOOKS] = looks
    own[_FIT_Q4] = usual + (16 * score - usual) // looks
    half = int(STATE) >> 1
    for at in range(half):
        usual = int(own[half + at])
        own[half + at] = usual + (int(own[at]) - usual + (looks >> 1)) // looks
    return 0


class GuardedTracker(Tracker):
    """The usual posture is learnt anew in each bout, from cycles that fit as well as the bout's others do."""

    def __init__(
        self, about: "TubeDescription", tube: "ptr16", history: "ptr16", mask: int, compiler: "Compiler"
    ) -> None:
        super().__init__(about, tube, history, mask, compiler)
        guard, state = about["guard"], self.state
        state[NEEDED] = TURN * bounded(guard["cycles"], 1, 4, "the cycles to lock on")
        state[ENTRY] = bounded(guard["entry"], 1, WALL, "the score to lock on")
        state[MOST_LEAN] = bounded(guard["patience"], 1, 60000, "the patience with a lean")
        state[LOOK] = every = max(1, about["step"] >> 6)
        self._own = own = words(_FIT_Q4 + 1)
        own[_LIMIT] = bounded(guard["lean"], 1, 32767, "the lean")
        self._posture = compiler(measure), compiler(lean), compiler(judge), own, mask, every, ORIGIN % every

    def restart(self) -> None:
        self.reset()
        self._own[_LOOKS] = self._own[_LOST] = self._own[_FIT_Q4] = 0
        self.state[LEANING] = self.state[IS_LEANING] = 0

    @micropython.native
    def follow(self, first: int, end: int, leader: ptr32, most: int) -> int:
        match, move, foresee, state, history, tube, point = self._hot
        take, compare, weigh, own, mask, every, turn = self._posture
        for number in range(first, end):
            match(state, history, tube, point, number)
            if number % every == turn:
                if own[_LOOKS] or state[IS_LOCKED]:
                    take(own, history, mask, number, state[STEP])
                weigh(own, state, compare(own))
            move(state, number)
        return foresee(state, leader, most)

    def lag(self) -> int:
        """A lean shows sooner, after about a quarter of a cycle."""
        return self.state[STEP] >> 1

    def fingerprint(self) -> "list[int]":
        return Tracker.fingerprint(self) + [self._own[_FIT_Q4], self.state[LEANING]]
