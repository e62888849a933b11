"""Describes the five seconds around a jolt. No feature changes when an axis is flipped."""

from ..viper import const, micropython, ptr16, ptr32, table

# The phases of a fall, in bins from the jolt: what went before, the descent, the blow, and coming to rest.
_EDGES = (-25, -15, -8, -4, -1, 2, 5, 9, 15, 25)
_PHASES = const(9)

# As in `bins`. Viper would look an imported constant up at each use.
_RING_BINS = const(64)
_BIN_WORDS = const(9)

# The words of `values`. They begin with six features for each phase, the means of its bins' last six words.
_FIRST_DISTANCE = const(54)  # between the postures of a pair of phases
_RATE = const(83)
FEATURES = const(84)
_MEANS = const(84)  # where each phase's mean acceleration is kept, and then a vector of 0 g
WORDS = const(114)


def new_plan() -> ptr32:
    """The edges, as places in the ring, and then the pairs of phases whose postures are compared."""
    pairs = [(phase, _PHASES) for phase in range(_PHASES)]
    pairs += [(phase, phase + 1) for phase in range(8)]
    pairs += [(phase, 8) for phase in range(7)]
    pairs += [(phase, 1) for phase in range(3, 8)]
    return table(
        [_RING_BINS + edge for edge in _EDGES] + [_MEANS + 3 * phase for pair in pairs for phase in pair]
    )


def new_values(rate_hz: int) -> ptr32:
    """The rate is a feature, because a slower sensor shows lower peaks."""
    return table([0] * _RATE + [16 * min(rate_hz, 50)] + [0] * 3 * _PHASES + [1024] * 3)


@micropython.viper
def describe(ring: ptr16, plan: ptr32, values: ptr32, jolt: int) -> int:
    """Average each phase's bins, and compare pairs of phases. A squared distance is at most 3 * 2,048²."""
    for phase in range(_PHASES):
        first = int(plan[phase])
        end = int(plan[phase + 1])
        for part in range(_BIN_WORDS):
            total = 0
            for place in range(first, end):
                total += int(ring[_BIN_WORDS * ((jolt + place) & (_RING_BINS - 1)) + part])
            at = _MEANS + 3 * phase + part if part < 3 else 6 * phase + part - 3
            values[at] = total // (end - first)
    at = _PHASES + 1
    for feature in range(_FIRST_DISTANCE, _RATE):
        total = 0
        for part in range(3):
            step = int(values[int(plan[at]) + part]) - int(values[int(plan[at + 1]) + part])
            total += step * step
        values[feature] = total
        at += 2
    return 0


@micropython.viper
def compress(values: ptr32, inputs: ptr16) -> int:
    """Four times each feature's square root, which is under 1,024. A squared distance is rooted twice."""
    for feature in range(FEATURES):
        is_squared = feature >= _FIRST_DISTANCE and feature < _RATE
        square = int(values[feature]) << (0 if is_squared else 4)
        root = 0
        for _ in range(2 if is_squared else 1):
            root = 0
            bit = 2048
            while bit:
                if (root + bit) * (root + bit) <= square:
                    root += bit
                bit >>= 1
            square = root << 4
        inputs[feature] = root
    return 0
