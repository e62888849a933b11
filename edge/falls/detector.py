"""Finds jolts, asks a small network whether each was a fall, and then waits for stillness."""

from ..classifiers.layers import dense
from ..errors import bounded, require
from ..viper import const, halfwords, micropython, ptr16, ptr32, table, walk, words
from . import bins, features

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..model import Model
    from ..viper import Call, Compiler

# These three are in bins, which are tenths of a second.
_AFTER_JOLT = const(25)
_STILL_FOR = const(100)
_PATIENCE = const(225)
_MOTION = const(51)  # 0.2 g, summed over the axes

# As in `bins`. Viper would look an imported constant up at each use.
_RING_BINS = const(64)
_MEAN = const(0)
_PEAK = const(4)
_BIN_WORDS = const(9)

# The words of the state.
_POSTURE = const(0)  # the three axes when the wearer last moved
_STILL = const(3)  # bins since then
_NEXT = const(4)  # the ring's place of the next bin to look at
_HARDEST = const(5)  # the hardness of the jolt that is being followed, or 0
_AGE = const(6)  # bins since that jolt
_WAITING = const(7)  # bins left in which stillness confirms a fall
_TRIGGER = const(8)  # the hardness above which there is a jolt
_FALLEN = const(9)


@micropython.viper
def follow(state: ptr32, ring: ptr16, end: int) -> int:
    """Go through the bins before `end`. Stops and returns 1 when the 2.5 s after a jolt are complete.

    A jolt's hardness is the sum of three bins' peaks. A harder one within that time takes its place.
    """
    while int(state[_NEXT]) != end:
        place = int(state[_NEXT])
        state[_NEXT] = (place + 1) & (_RING_BINS - 1)
        moved = 0
        hardness = 0
        for part in range(3):
            step = int(ring[_BIN_WORDS * place + _MEAN + part]) - int(state[_POSTURE + part])
            moved += step if step > 0 else 0 - step
            hardness += int(ring[_BIN_WORDS * ((place - part) & (_RING_BINS - 1)) + _PEAK])
        if moved > _MOTION:
            for part in range(3):
                state[_POSTURE + part] = int(ring[_BIN_WORDS * place + _MEAN + part])
            state[_STILL] = 0
        elif int(state[_STILL]) < _STILL_FOR:
            state[_STILL] = int(state[_STILL]) + 1
        if int(state[_WAITING]):
            state[_WAITING] = int(state[_WAITING]) - 1
            if int(state[_STILL]) == _STILL_FOR:
                state[_WAITING] = 0
                state[_FALLEN] = 1
        if hardness > int(state[_TRIGGER]) and hardness > int(state[_HARDEST]):
            state[_HARDEST] = hardness
            state[_AGE] = 2
        elif int(state[_HARDEST]):
            state[_AGE] = int(state[_AGE]) + 1
            if int(state[_AGE]) == _AFTER_JOLT:
                state[_HARDEST] = 0
                return 1
    return 0


class Detector:
    """Give `take` every frame, and call `has_fallen` after each second's worth.

    It knows nothing of gaps, so a sensor that the fall upsets for a moment does not lose the alert.
    """

    def __init__(self, model: "Model", compiler: "Compiler") -> None:
        rate_hz, width = model.rate_hz, len(model.inputs)
        column = bounded([name[-5:] for name in model.inputs].index("acc_x"), 0, width - 3, "acc_x's column")
        self._bins = bins.new_state(width, column, rate_hz)
        self._ring = bins.new_ring()
        self._made = 0
        self._state = words(_FALLEN + 1)
        # Three peaks of 1.5 g, or less where a low rate blunts them.
        self._state[_TRIGGER] = 832 + 13 * min(rate_hz, 25)
        self._plan = features.new_plan()
        self._values = features.new_values(rate_hz // bins.stride(rate_hz))
        self.inputs = halfwords(features.FEATURES)
        self._gather, self._follow = compiler(bins.gather), compiler(follow)
        self._describe, self._compress = compiler(features.describe), compiler(features.compress)

        about = model.spec["falls"]
        layers: list[Call] = []
        source = self.inputs
        for layer, units in enumerate((bounded(about["units"], 1, 256, "the fall network's size"), 1)):
            shift = bounded(about["shifts"][layer], 0, 30, "a layer's shift")
            weights = model.array("fall_weights%d" % layer, "H", units * len(source))
            offsets = model.array("fall_offsets%d" % layer, "i", units)
            require(min(offsets) >= 0, "its offsets are out of range")
            plan = table([len(source), units, shift] + ([32768, 65535] if layer else [0, 4096])) + offsets
            out = halfwords(units)
            layers.append((compiler(dense), weights, source, out, plan))
            source = out
        self._layers = tuple(layers)
        self._score = source

    def take(self, samples: "ptr16", index: int, count: int) -> None:
        self._made = self._gather(self._bins, self._ring, samples, index, count)

    def has_fallen(self) -> bool:
        """True once for each fall, when the wearer has kept still after it."""
        state = self._state
        while self._follow(state, self._ring, self._made):
            jolt = (state[_NEXT] - _AFTER_JOLT) & (_RING_BINS - 1)
            self._describe(self._ring, self._plan, self._values, jolt)
            self._compress(self._values, self.inputs)
            if self.is_fall():
                state[_WAITING] = _PATIENCE
        fallen = state[_FALLEN]
        state[_FALLEN] = 0
        return fallen > 0

    def is_fall(self) -> bool:
        """Whether the network takes the features in `inputs` for a fall."""
        walk(self._layers)
        return self._score[0] > 32768
