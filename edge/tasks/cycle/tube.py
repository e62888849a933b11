"""Projects the signal's last period to a point, and finds the nearest place on the mean trajectory.

The tube is the band of tolerance around that trajectory. Its array holds halfwords plus 32,768. First come
the principal components, each of WINDOW weights in Q12. Then each of the PHASES has its mean point, and the
distance from there to the tube's wall. A point's last coordinate is the part that the components miss.
"""

from ...frontend.bins import ORIGIN
from ...viper import const, micropython, ptr16, ptr32

WINDOW = const(32)
PHASES = const(64)
WALL = const(1024)  # the score of a point on the tube's wall
TURN = const(65536)  # a whole cycle

# The first words of a tracker's state. `tracking` names the rest.
COMPONENTS = const(0)
MASK = const(1)  # of the history
LEVEL = const(2)  # the signal's mean, plus 32,768
GAIN = const(3)  # in Q10
DIMENSION = const(4)  # how many components are used to find the phase
USUAL = const(5)  # the step at the tempo of training
STEP = const(6)  # the window's values are this many 256ths of a bin apart
PHASE = const(7)  # at the bin before, plus TURN
SCORE = const(8)
FOUND = const(9)  # the nearest of the PHASES
SPEED = const(10)  # how far the phase was expected to move

# The scratch array holds the window plus 1,024, and then these.
_POINT = const(WINDOW)  # the point's coordinates, plus 32,768
SUMS = const(2 * WINDOW + 1)  # the sum of each component's weights

_NEARBY = const(5)
# The furthest that a phase can be found from the expected one: two searches, and rounding.
FURTHEST = const((2 * (_NEARBY + 1) << 10) + 512)
# The loss's weights, where distance from the trajectory counts as its score. Near the expected phase,
# (1 - cos) / 2 grows as the square of the difference.
_BACKWARDS = const(32)
_APART = const(6)


@micropython.viper
def fit(state: ptr32, history: ptr16, tube: ptr16, scratch: ptr32, number: int) -> int:
    """Match the window that ends at bin `number`, and then one that is a little longer or shorter.

    The better one sets the step, which so follows the tempo within 4/5 and 5/4 of the usual one.

    The window is within ±1,023 and its energy is under 2**25, so a coordinate is within ±5,800 and a squared
    distance is under 2**28. With its bias the window sums to under 2**16, so a coordinate's sum of products
    stays between -2**30 and 2**31.
    """
    step = int(state[STEP])
    state[SPEED] = TURN * 8 // step
    expected = -1
    if int(state[SCORE]) < WALL:
        expected = ((int(state[PHASE]) + int(state[SPEED]) + 512) >> 10) & (PHASES - 1)
    kept = int(state[COMPONENTS])
    for trial in range(2):
        # The window. What came before the stream began counts as 0.
        mask = int(state[MASK])
        known = number - int(ORIGIN)
        back = WINDOW * step
        rest = 0
        total = WINDOW * 1024
        for index in range(WINDOW):
            back -= step
            value = 0
            if back >> 8 < known:
                at = number - (back >> 8)
                value = int(history[at & mask])
                value += (((int(history[(at - 1) & mask]) - value) * (back & 255)) >> 8) - int(state[LEVEL])
                value = (value * int(state[GAIN]) + 512) >> 10
                if value > 1023:
                    value = 1023
                elif value < -1023:
                    value = -1023
            scratch[index] = value + 1024
            total += value
            rest += value * value

        # Its coordinates. The products keep both biases, which the two sums cancel.
        at = 0
        for axis in range(kept):
            value = 0 - (total << 14)
            index = 0
            while index < WINDOW:
                value += int(tube[at]) * int(scratch[index])
                value += int(tube[at + 1]) * int(scratch[index + 1])
                value += int(tube[at + 2]) * int(scratch[index + 2])
                value += int(tube[at + 3]) * int(scratch[index + 3])
                value += int(tube[at + 4]) * int(scratch[index + 4])
                value += int(tube[at + 5]) * int(scratch[index + 5])
                value += int(tube[at + 6]) * int(scratch[index + 6])
                value += int(tube[at + 7]) * int(scratch[index + 7])
                at += 8
                index += 8
            value -= (total << 14) + ((int(scratch[SUMS + axis]) - WINDOW * 32768) << 10)
            value = (value + 2048) >> 12
            scratch[_POINT + axis] = value + 32768
            rest -= value * value
        value = 0
        if rest > 0:
            value = 8192
            while value * value > 4 * rest:
                value >>= 1
            while value * value > rest:
                value = (value + rest // value) >> 1
        scratch[_POINT + kept] = value + 32768

        # The phase with the least loss, in the tube's own dimension. With none expected, every other one is
        # tried. It is then settled among its two neighbours, and scored, in all the coordinates.
        axes = int(state[DIMENSION])
        phase = expected - _NEARBY
        end = expected + _NEARBY + 1
        stride = 1
        if expected < 0:
            end = phase + PHASES
            stride = 2
        best = chosen = 0
        for _ in range(2):
            least = 1 << 29
            while phase < end:
                loss = 0
                if expected >= 0:
                    value = ((int(state[PHASE]) >> 10) - phase) & (PHASES - 1)
                    loss = _APART * (phase - expected) * (phase - expected)
                    loss += _BACKWARDS * value if value < PHASES // 2 else 0
                if loss < least:
                    at = kept * WINDOW + (phase & (PHASES - 1)) * (kept + 2)
                    score = 0
                    for axis in range(axes):
                        value = int(tube[at + axis]) - int(scratch[_POINT + axis])
                        score += value * value
                    value = int(tube[at + kept + 1]) - 32768
                    score //= ((value * value) >> 10) + 1
                    if score > 65535:
                        score = 65535
                    if loss + score < least:
                        least = loss + score
                        best = score
                        chosen = phase
                phase += stride
            phase = chosen - 1
            end = chosen + 2
            stride = 1
            axes = kept + 1

        expected = chosen & (PHASES - 1)
        if trial == 0 or best < int(state[SCORE]):
            state[STEP] = step
            state[SCORE] = best
            state[FOUND] = expected
        usual = int(state[USUAL])
        if trial == 0 and best > 2 * WALL:
            state[STEP] = step + ((usual - step + 8) >> 4)
            break
        step += step >> 5 if number & 1 else 0 - (step >> 5)
        if 4 * usual > 5 * step or 4 * step > 5 * usual:
            break
    return 0
