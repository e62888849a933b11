"""The kernels that update a tracker's state from bin to bin, and say how long it can sleep.

A tracker's state begins with the words that `tube` names, and goes on with those below. Times are in 16ths of
a bin, modulo CLOCK + 1.
"""

from ...viper import const, micropython, ptr32
from .tube import (
    FOUND,
    FURTHEST,
    PHASE,
    SCORE,
    SPEED,
    STEP,
    TURN,
    USUAL,
    WALL,
)

WIDTH = const(11)  # the tube's squared width over the trajectory's squared radius, in Q8
NEEDED = const(12)  # the INSIDE at which it can be locked on to
PATIENCE = const(13)  # the OUTSIDE at which the motion has changed
ENTRY = const(14)  # a score this high delays locking on
MOST_LEAN = const(15)  # the LEANING at which the motion has changed
LOOK = const(16)  # the bins from one of the guard's looks at the posture to the next
LEANING = const(17)  # for how many bins the guard has found the posture leaning
IS_LEANING = const(18)
MISFIT = const(19)  # the score, smoothed
BEGAN = const(20)  # when the current cycle began, or UNSEEN
IS_LOCKED = const(21)
INSIDE = const(22)  # grows by each part of a cycle that is followed well, and falls beyond the tube's wall
OUTSIDE = const(23)  # grows by each bin at or beyond the wall, and falls inside it
DONE = const(24)  # how many cycles have been completed
TOLD = const(25)  # how many of those have been announced or dropped
_SCORES = const(26)  # the sum of the current cycle's scores
_BINS = const(27)  # in the current cycle
LEFT = const(28)  # the bin after the last at which the locked motion was sure
HAD_LEFT = const(29)  # the same, one bin ago
CYCLES = const(30)  # a ring buffer of completed cycles

# The words of a completed cycle.
START = const(0)
END = const(1)
REGULARITY = const(2)  # in Q12
CYCLE_WORDS = const(3)

KEPT = const(8)  # completed cycles that can wait to be announced
SURE = const(800)  # a lower score counts towards locking on, and a higher one towards a change
CLOCK = const((1 << 28) - 1)
FULLY = const(512)  # what a bin well outside the tube adds to OUTSIDE
NEVER = const(1 << 28)  # more than any patience
UNSEEN = const(1 << 28)


@micropython.viper
def move(state: ptr32, number: int) -> int:
    """Update the state with what `fit` found for bin `number`. The phase moves half way to the one found."""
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
        state[BEGAN] = UNSEEN
    else:
        if score < SURE and inside < 4 * turn:
            inside += speed
        state[_SCORES] = int(state[_SCORES]) + score
        state[_BINS] = int(state[_BINS]) + 1
    if phase >= turn:
        end = ((number & (CLOCK >> 4)) << 4) + 8 - 16 * (phase - turn) // (phase - before)
        done = int(state[DONE])
        at = CYCLES + CYCLE_WORDS * (done & (KEPT - 1))
        # The first cycle's start was not seen, but the window that found it was a cycle long.
        state[at + START] = (end - 2 * step) & CLOCK if int(state[BEGAN]) == UNSEEN else int(state[BEGAN])
        state[at + END] = state[BEGAN] = end & CLOCK
        irregularity = (int(state[_SCORES]) // int(state[_BINS]) * int(state[WIDTH])) >> 6
        state[at + REGULARITY] = 4096 - irregularity if irregularity < 4096 else 0
        state[_SCORES] = state[_BINS] = 0
        state[DONE] = done + 1
        if int(state[TOLD]) <= done - KEPT:
            state[TOLD] = done + 1 - KEPT
        phase -= turn
    state[int(PHASE)] = phase + turn if phase + turn > 0 else phase + 2 * turn

    if is_locked:
        outside = int(state[OUTSIDE]) + (score - SURE if score < SURE + FULLY else FULLY)
        if int(state[LEANING]) >= int(state[MOST_LEAN]):
            outside = NEVER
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
def quiet_bins(state: ptr32, leader: ptr32, most: int) -> int:
    """The fewest bins, up to `most`, after which this tracker could lock on, end a cycle or see a change.

    0 means that it could now. `leader` is the state of the locked tracker, or of any if none is locked.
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
        other = (int(state[PATIENCE]) - outside + FULLY - 1) // FULLY
        if other < bins:
            bins = other
        other = int(state[MOST_LEAN]) - int(state[LEANING]) - int(state[LOOK]) + 1
        if other < bins and bins > 1:
            bins = other if other > 1 else 1
    return 0 if bins < 0 else bins if bins < most else most
