"""Does without the gyroscope while the arm is quiet, so that a band can turn it off.

Only the accelerometer and the open set decide. While the gate is closed, rotation reads 0 on every target,
whatever its sensor gives.
"""

from ...errors import bounded, require
from ...viper import const, micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...frontend.bins import Bins
    from ...viper import Compiler

# The state.
_LAST_MOVE = const(0)  # a word for each axis
_MASK = const(3)
_STEP = const(4)  # summed over the axes
_CREDIT = const(5)
_HOLD = const(6)
_LEFT = const(7)  # bins until the gate closes
_LEAD = const(8)
_WAITING = const(9)  # samples until the gyroscope can be trusted
_BINS = const(10)
_SAMPLES = const(11)

_CREDIT_A_MOVE = const(16)
# For a band to hear that the gyroscope is wanted, 250 ms, and for the slowest one to settle.
_LEAD_MS = const(550)


@micropython.viper
def weigh_motion(state: ptr32, history: ptr16, end: int, is_in_set: int) -> int:
    """Weighs the block of bins before `end`. Returns the samples until the gyroscope can be trusted.

    A bin is a move if it lies a step from the last move. A move earns credit, and each bin costs 1.
    """
    mask = int(state[_MASK])
    credit = int(state[_CREDIT])
    bins = int(state[_BINS])
    for number in range(end - bins, end):
        moved = 0
        for axis in range(3):
            change = int(history[axis * (mask + 1) + (number & mask)]) - int(state[_LAST_MOVE + axis])
            moved += change if change > 0 else 0 - change
        if moved > int(state[_STEP]):
            for axis in range(3):
                state[_LAST_MOVE + axis] = int(history[axis * (mask + 1) + (number & mask)])
            credit = _CREDIT_A_MOVE + (credit if credit < _CREDIT_A_MOVE else _CREDIT_A_MOVE)
        elif credit:
            credit -= 1
    state[_CREDIT] = credit

    left = int(state[_LEFT])
    waiting = int(state[_WAITING]) - int(state[_SAMPLES]) if left else int(state[_LEAD])
    if credit > _CREDIT_A_MOVE or is_in_set:
        left = int(state[_HOLD])
    elif left > bins:
        left -= bins
    else:
        left = 0
        waiting = int(state[_LEAD])
    state[_LEFT] = left
    state[_WAITING] = waiting if waiting > 0 else 0
    return int(state[_WAITING])


@micropython.viper
def zero_cells(ring: ptr16, first: int, end: int) -> int:
    for cell in range(first, end):
        ring[cell] = 32768
    return 0


class Gate:
    """It opens a little after two moves in quick succession, and closes a while after the last.

    It begins open, and a gap does not change it.
    """

    def __init__(self, bins: "Bins", spec: "Description", compiler: "Compiler") -> None:
        require(
            len(spec["inputs"]) == 6 and not spec["filters"],
            "its gate has no gyroscope, or comes with filters",
        )
        step, hold = spec["gate"]
        bounded(step, 1, 65535, "the gate's step")
        bounded(hold, 1, 65535, "the gate's hold")
        lead = (_LEAD_MS * spec["rate_hz"] + 999) // 1000
        self._state = table(
            [0, 0, 0, bins.mask, step, 0, hold, hold, lead, 0, bins.block, bins.block * bins.size]
        )
        self.is_closed = False  # or open, but with a gyroscope that has yet to settle
        self._history, self._ring = bins.history, bins.signals.ring
        self._first_cell = bins.signals.row(spec["inputs"][3])
        self._end_cell = self._first_cell + 3 * (bins.signals.mask + 1)
        self._weigh_motion, self._zero_cells = compiler(weigh_motion), compiler(zero_cells)

    def wants_gyro(self) -> bool:
        return self._state[_LEFT] > 0

    def zero_rotation(self) -> None:
        """Make the samples that are in no bin yet read no rotation."""
        self._zero_cells(self._ring, self._first_cell, self._end_cell)

    def update(self, end: int, is_in_set: bool) -> None:
        """Open or close, by the block of bins before `end`."""
        self.is_closed = self._weigh_motion(self._state, self._history, end, int(is_in_set)) > 0
