"""Tells a motion from others that fit its tube, such as walking from climbing stairs.

It does so in two ways. If the limb leans away from its usual posture for long enough, the motion has changed.
And a model that was trained with background may need a closer fit, for longer, before it locks on.
"""

from ...errors import bounded
from ...viper import const, micropython, ptr32, words
from .posture import STATE, lean, measure
from .tracking import ENTRY, IS_LEANING, IS_LOCKED, LEANING, LOOK, MOST_LEAN, NEEDED, SURE
from .tube import SCORE, STEP, TURN, WALL

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import TubeDescription
    from ...viper import Compiler, ptr16

# The guard's state begins with the words that `posture` names, and goes on with these.
_LIMIT = const(12)  # the distance from the usual posture that counts as a lean
_LOOKS = const(13)  # how many looks the usual posture is the mean of
_LOST = const(14)  # looks since the motion was lost
_FIT_Q4 = const(15)  # the bout's usual score

# These count looks at the posture. A cycle has about 8.
_SETTLED = const(16)  # before the usual posture is trusted
_USUAL = const(48)  # the most that the usual posture is the mean of
_REMEMBERED = const(160)  # how long it is kept once the motion is lost: a flight of stairs or two

_CLOSE = const(96)  # a score up to this is never odd, however regular the bout has been


@micropython.viper
def judge(own: ptr32, state: ptr32, distance: int) -> int:
    """Weigh one look, which found the posture at this distance from the usual one, and learn from it.

    `own` is the guard's state and `state` the tracker's. If the cycle fitted well, the usual posture moves
    towards the last cycle's. Every word of a posture is under 2**26.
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


class Guard:
    """Watches the posture for the tracker that has this `state`.

    The usual posture is learnt anew in each bout of the motion, from the cycles that fit well.
    """

    def __init__(
        self, about: "TubeDescription", state: ptr32, history: "ptr16", mask: int, compiler: "Compiler"
    ) -> None:
        guard = about["guard"]
        state[NEEDED] = TURN * bounded(guard["cycles"], 1, 4, "the cycles to lock on")
        state[ENTRY] = bounded(guard["entry"], 1, WALL, "the score to lock on")
        state[MOST_LEAN] = bounded(guard["patience"], 1, 60000, "the patience with a lean")
        state[LOOK] = max(1, about["step"] >> 6)
        self._state, self._history, self._mask = state, history, mask
        self._own = words(_FIT_Q4 + 1)
        self._own[_LIMIT] = bounded(guard["lean"], 1, 32767, "the lean")
        self._measure, self._lean, self._judge = compiler(measure), compiler(lean), compiler(judge)

    def restart(self) -> None:
        self._own[_LOOKS] = self._own[_LOST] = self._own[_FIT_Q4] = 0
        self._state[LEANING] = self._state[IS_LEANING] = 0

    def look(self, number: int) -> None:
        """Compare the posture of the cycle that ends at bin `number` with the usual one."""
        own = self._own
        if own[_LOOKS] or self._state[IS_LOCKED]:
            self._measure(own, self._history, self._mask, number, self._state[STEP])
        self._judge(own, self._state, self._lean(own))

    def fingerprint(self) -> "list[int]":
        return [self._own[_FIT_Q4], self._state[LEANING]]
