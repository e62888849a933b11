"""Notices a sensor that is worn another way than in training, from one sample in every 4 s or so."""

from .errors import bounded
from .event import Event
from .viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from .model import Model
    from .viper import Compiler

# The words of the state.
_LAST = const(0)  # the three axes at the last look, plus 32,768
_EVIDENCE = const(3)
_QUIET = const(4)  # looks left before the evidence counts again
_COLUMN = const(5)  # of acc_x
_WIDTH = const(6)  # of a frame
_DIRECTIONS = const(7)  # two bits for each of 216 directions: its evidence plus 2

_MOTION = const(819)  # 0.2 g, summed over the axes
_ENOUGH = const(20)
_QUIET_LOOKS = const(900)


@micropython.viper
def weigh(state: ptr32, samples: ptr16, frame: int) -> int:
    """Add a frame's direction to the evidence. Returns 1 when there is enough."""
    at = frame * int(state[_WIDTH]) + int(state[_COLUMN])
    cell = moved = 0
    for axis in range(3):
        value = (int(samples[at + axis]) + 32768) & 65535
        change = value - int(state[_LAST + axis])
        moved += change if change > 0 else 0 - change
        state[_LAST + axis] = value
        # Six levels, divided at 0, at 3/8 g and at 3/4 g.
        cell *= 6
        for edge in range(32768 - 3072, 32768 + 3073, 1536):
            cell += int(value >= edge)
    if int(state[_QUIET]):
        state[_QUIET] = int(state[_QUIET]) - 1
    elif moved > _MOTION:  # a person can rest in any posture
        evidence = int(state[_EVIDENCE]) + (int(state[_DIRECTIONS + (cell >> 3)]) >> 2 * (cell & 7) & 3) - 2
        if evidence == _ENOUGH:
            state[_EVIDENCE] = 0
            state[_QUIET] = _QUIET_LOOKS
            return 1
        state[_EVIDENCE] = evidence if evidence > 0 else 0
    return 0


class Wearing(Event):
    """Checks how the sensor is worn. It is also the event that it gives."""

    def __init__(self, model: "Model", on_event: "Callable[[Event], None]", compiler: "Compiler") -> None:
        super().__init__("wearing", model.rate_hz)
        self.label = "flipped"
        column = [name[-5:] for name in model.inputs[:-2]].index("acc_x")
        cells = [bounded(model.spec["wearing"][at], 0, 65535, "wearing") for at in range(27)]
        self._state = state = words(_DIRECTIONS) + table(cells)
        state[_LAST] = state[_LAST + 1] = state[_LAST + 2] = 32768
        state[_COLUMN] = column
        state[_WIDTH] = len(model.inputs)
        self._weigh = compiler(weigh)
        self._on_event = on_event

    def look(self, samples: "ptr16", frame: int, position: int) -> None:
        if self._weigh(self._state, samples, frame):
            self.start_sample = self.end_sample = position
            self._on_event(self)

    def details(self) -> str:
        return '"trained": "fixed"'
