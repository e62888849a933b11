"""Tracks one trajectory's phase, tempo, completed cycles and time spent inside its tube (tolerance band).

Its state begins with the words that `tube` names, and goes on with those below. Times are in 16ths of a bin,
modulo CLOCK + 1.
"""

from ...errors import bounded, require
from ...viper import const, micropython, ptr32, table
from .tube import FOUND, FURTHEST, PHASE, PHASES, SCORE, SPEED, STEP, SUMS, TURN, USUAL, WALL, WINDOW, fit

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import TubeDescription
    from ...viper import Compiler, ptr16

_WIDTH = const(11)
NEEDED = const(12)  # the INSIDE at which it can be locked on to
PATIENCE = const(13)  # the OUTSIDE at which the motion has changed
ENTRY = const(14)  # a guard's: a score from this on delays locking on
MOST_LEAN = const(15)  # a guard's: the LEANING at which the motion has changed
LOOK = const(16)  # a guard's: the bins from one look at the posture to the next
LEANING = const(17)  # a guard's: for how many bins the posture has leant
IS_LEANING = const(18)
MISFIT = const(19)  # the score, smoothed
_BEGAN = const(20)  # when the cycle did, or _UNSEEN
IS_LOCKED = const(21)
INSIDE = const(22)  # grows by each part of a cycle that is followed well, and falls beyond the tube's wall
OUTSIDE = const(23)  # grows by each bin at or beyond the wall, and falls inside it
DONE = const(24)  # how many cycles have been completed
TOLD = const(25)  # how many of those have been announced or dropped
_SCORES = const(26)  # their sum in this cycle
_BINS = const(27)
LEFT = const(28)  # the bin after the last at which the locked motion was sure
HAD_LEFT = const(29)  # the same, one bin ago
CYCLES = const(30)  # a ring of (start, end, regularity)

KEPT = const(8)  # completed cycles that can wait to be announced
SURE = const(800)  # a lower score counts towards locking on, and a higher one towards a change
CLOCK = const((1 << 28) - 1)
_FULLY = const(512)  # what a bin well outside the tube adds to OUTSIDE
_NEVER = const(1 << 28)  # more than any patience
_UNSEEN = const(1 << 28)


def reach_bins(about: "TubeDescription") -> int:
    """How far back the window reaches, at the slowest tempo."""
    return bounded(about["step"], 32, 16384, "a window's step") * WINDOW // 192 + 2


@micropython.viper
def follow(state: ptr32, number: int) -> int:
    """Move on by bin `number`, which has been fitted. The phase goes half way to the one that was found."""
    turn = int(TURN)
    wall = int(WALL)
    speed = int(state[int(SPEED)])
    step = int(state[int(STEP)])
    found = int(state[int(FOUND)]) << 10
    score = int(state[int(SCORE)])
    if score > 2 * wall:
        score = 2 * wall
    state[MISFIT] = int(state[MISFIT]) + ((score - int(state[MISFIT])) >> 5)
    before = int(state[int(PHASE)]) - turn
    phase = before + speed
    inside = int(state[INSIDE])
    if score < wall:
        phase += (((found - phase + (turn >> 1)) & (turn - 1)) - (turn >> 1)) >> 1
    else:
        inside -= 2 * speed
    is_locked = int(state[IS_LOCKED])

    if inside <= 0 and score >= wall and is_locked == 0:
        phase = found
        state[_SCORES] = state[_BINS] = 0
        state[TOLD] = state[DONE]
        state[_BEGAN] = _UNSEEN
    else:
        if score < SURE and inside < 4 * turn:
            inside += speed
        state[_SCORES] = int(state[_SCORES]) + score
        state[_BINS] = int(state[_BINS]) + 1
    if phase >= turn:
        end = ((number & (CLOCK >> 4)) << 4) + 8 - 16 * (phase - turn) // (phase - before)
        done = int(state[DONE])
        at = CYCLES + 3 * (done & (KEPT - 1))
        # The first cycle's start was not seen, but the window that found it was a cycle long.
        state[at] = (end - 2 * step) & CLOCK if int(state[_BEGAN]) == _UNSEEN else int(state[_BEGAN])
        state[at + 1] = state[_BEGAN] = end & CLOCK
        irregularity = (int(state[_SCORES]) // int(state[_BINS]) * int(state[_WIDTH])) >> 6
        state[at + 2] = 4096 - irregularity if irregularity < 4096 else 0
        state[_SCORES] = state[_BINS] = 0
        state[DONE] = done + 1
        if int(state[TOLD]) <= done - KEPT:
            state[TOLD] = done + 1 - KEPT
        phase -= turn
    state[int(PHASE)] = phase + turn if phase + turn > 0 else phase + 2 * turn

    if is_locked:
        outside = int(state[OUTSIDE]) + (score - SURE if score < SURE + _FULLY else _FULLY)
        if int(state[LEANING]) >= int(state[MOST_LEAN]):
            outside = _NEVER
        elif outside <= 0:
            outside = 1 if int(state[LEANING]) else 0
        state[OUTSIDE] = outside
        state[HAD_LEFT] = state[LEFT]
        if outside == 0:
            state[LEFT] = number + 1
    elif score < wall and (int(state[IS_LEANING]) or score >= int(state[ENTRY])):
        inside -= 24 * turn // step
        if inside <= 0:
            state[TOLD] = state[DONE]
    state[INSIDE] = inside if inside > 0 else 0
    return 0


@micropython.viper
def quiet(state: ptr32, leader: ptr32, most: int) -> int:
    """How many more bins it takes, whatever they hold, before there can be anything to decide; up to `most`.

    That is locking on, a change, or a cycle to announce. 0 means now. `leader` is the state of the tracker
    that is locked on to, if one is.
    """
    turn = int(TURN)
    fastest = 8 * turn // (4 * int(state[int(USUAL)]) // 5)
    if int(state[IS_LOCKED]) == 0:
        bins = (int(state[NEEDED]) - int(state[INSIDE]) + fastest - 1) // fastest
        if int(leader[IS_LOCKED]):
            # A rival matters only once it fits better. Each misfit moves 1/32 of the way to 0 or to 2 * WALL.
            gap = int(state[MISFIT]) - int(leader[MISFIT])
            other = 0
            while gap >= 0 and other < most:
                gap -= ((gap + 2 * int(WALL)) >> 5) + 2
                other += 1
            if other > bins:
                bins = other
    else:
        bins = 0
        if int(state[TOLD]) == int(state[DONE]):
            # The furthest phase after a bin inside the wall, and after one beyond it. Only the second lets
            # the next bin be found anywhere, which is at most half a turn on, and the phase goes half way.
            within = beyond = int(state[int(PHASE)]) - turn
            if int(state[int(SCORE)]) < int(WALL):
                beyond -= turn
            while within < turn and bins < most:
                anywhere = beyond + (turn >> 2)
                beyond = within + fastest
                within += int(FURTHEST) >> 1
                within = (within if within > anywhere else anywhere) + fastest
                bins += 1
        outside = int(state[OUTSIDE])
        other = (outside + SURE - 1) // SURE  # no cycle is announced until it is back inside
        if other > bins:
            bins = other
        other = (int(state[PATIENCE]) - outside + _FULLY - 1) // _FULLY
        if other < bins:
            bins = other
        other = int(state[MOST_LEAN]) - int(state[LEANING]) - int(state[LOOK]) + 1
        if other < bins and bins > 1:
            bins = other if other > 1 else 1
    return 0 if bins < 0 else bins if bins < most else most


class Tracker:
    """Runs the kernels on one trajectory's `state`."""

    def __init__(
        self, about: "TubeDescription", tube: "ptr16", history: "ptr16", mask: int, compiler: "Compiler"
    ) -> None:
        kept = bounded(about["components"], 1, WINDOW, "the number of components")
        require(len(tube) == kept * WINDOW + PHASES * (kept + 2), "a tube has the wrong size")
        require(min(tube) >= 32768 - 5800 and max(tube) <= 32768 + 5800, "a tube is out of range")
        level, gain = (
            bounded(about["level"], 0, 32767, "the level"),
            bounded(about["gain"], 1, 32767, "the gain"),
        )
        shape = [kept, mask, 32768 + level, gain, bounded(about["dimension"], 1, kept, "the dimension")]
        self.state = state = table(shape + [0] * (CYCLES + 3 * KEPT - len(shape)))
        state[USUAL] = about["step"]
        state[_WIDTH] = bounded(about["width"], 1, 256, "a tube's width")
        state[NEEDED] = TURN
        state[PATIENCE] = _FULLY * bounded(about["patience"], 1, 60000, "the patience")
        state[ENTRY] = WALL
        state[MOST_LEAN] = _NEVER
        point = table([0] * SUMS + [sum(tube[at : at + WINDOW]) for at in range(0, kept * WINDOW, WINDOW)])
        self._hot = compiler(fit), compiler(follow), compiler(quiet), state, history, tube, point
        self.reset()

    def restart(self) -> None:
        """After a gap. `reset` alone is for a change of motion."""
        self.reset()

    def reset(self) -> None:
        state = self.state
        for word in range(IS_LOCKED, CYCLES):
            state[word] = 0
        state[STEP] = state[USUAL]
        state[PHASE] = TURN
        state[SCORE] = state[MISFIT] = 2 * WALL
        state[_BEGAN] = _UNSEEN

    @micropython.native
    def follow(self, first: int, end: int, leader: ptr32, most: int) -> int:
        """Take these bins, and return what `quiet` does."""
        match, move, foresee, state, history, tube, point = self._hot
        for number in range(first, end):
            match(state, history, tube, point, number)
            move(state, number)
        return foresee(state, leader, most)

    def lag(self) -> int:
        """How late a change shows: a point leaves the tube when half of its window is of the new motion."""
        return self.state[STEP]

    def fingerprint(self) -> "list[int]":
        state = self.state
        return [state[PHASE] - TURN, state[STEP], state[SCORE], state[MISFIT]]
