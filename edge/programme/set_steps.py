"""Tracks the steps for a model that names whole sets, and is worn all day.

A set counts towards one step only. The model can rename a set until it ends, and all its repetitions then
move to the step with the new name.
"""

from ..viper import const
from .steps import Steps

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..description import ProgrammeDescription

_NEVER = const(1 << 29)
_SETTLED = const(3)  # repetitions in a row under another name
_MOVED_ON = const(3)  # repetitions
_UNDER_WAY_S = const(300)
_WINDING_DOWN_S = const(10)


class SetSteps(Steps):
    """Call `counted` in place of `saw`. `tell` can get one more state, corrected, when a set is renamed.

    `holder` is the step that the open set counts towards, or -1.
    """

    def __init__(
        self, about: "ProgrammeDescription", second: int, tell: "Callable[[str, int], None]"
    ) -> None:
        self._listener = tell
        # How things stood before the open set was credited, and which steps have been told of since.
        self._before = [0] * len(about["steps"])
        self._was_told = [False] * len(about["steps"])
        self._origin = self._count = 0
        super().__init__(about, second, self._note)

    def reset(self) -> None:
        Steps.reset(self)
        self.holder = -1
        self._earlier = self._count  # an open set's repetitions so far belong to the last attempt
        self._credited = self._renamed = self._quiet = 0
        self._ends_set = self._broke_off = False

    def counted(self, label: "str | None", count: int, is_final: bool) -> int:
        """The open set has this name and count now. Returns the step that it counts towards, or -1."""
        self._count = 0 if is_final else count
        count -= self._earlier
        if self.holder >= 0:
            self._renamed = 0 if label in self.steps[self.holder].labels else self._renamed + 1
        shown = self.at
        if self._renamed >= (1 if is_final else _SETTLED):
            self._withdraw()
        if self.holder < 0 and count > 0:
            self._assign(label, count, shown)
        holder = self.holder
        if holder >= 0:
            self._raise_to(count)
        if is_final:
            self._close(label, count)
        return holder

    def passed(self, span: int) -> None:
        self._quiet = min(self._quiet + span, _NEVER)
        if not self._is_under_way():
            self.astray = 0
        Steps.passed(self, span)

    def is_open(self, index: int) -> bool:
        """A step that lacks only a repetition or two counts as done, since the model may have missed them."""
        step = self.steps[index]
        slack = min(step.target // 10, (step.target // step.sets - 1) // 2) if step.sets else 0
        return step.done < step.target - slack

    def ends_set(self, index: int) -> bool:
        return self._ends_set and index == self.holder

    def allowed_stillness(self, still: int) -> int:
        """Stillness raises an alert only if it began when a set broke off. Any other is ordinary life."""
        if self._broke_off and self._quiet - still <= _WINDING_DOWN_S * self._second:
            return self.stillness + self.steps[self.at].rest
        return _NEVER

    def _note(self, state: str, index: int) -> None:
        if state != "finished":
            self._was_told[index] = True
        self._listener(state, index)

    def _is_under_way(self) -> bool:
        return self.at >= 0 and self._quiet <= self.steps[self.at].rest + _UNDER_WAY_S * self._second

    def _withdraw(self) -> None:
        """Takes back the open set, and all that followed from it."""
        for index in range(len(self.steps)):
            self.steps[index].done = self._before[index]
        self.at = self._origin
        self.holder = -1
        self._credited = self._renamed = 0
        for index in range(len(self.steps)):
            if self._was_told[index]:
                self._tell("corrected", index)

    def _assign(self, label: "str | None", count: int, shown: int) -> None:
        """`shown` is the step that the patient was last told to do."""
        at = self.at
        index = at if at >= 0 and label in self.steps[at].labels else self._owner(label or "")
        if index >= 0 and index != at and count < self._enough(index):
            index = -1
        if shown != at and (index < 0 or index == at):
            if at < 0:
                self._go(at, 0)
            else:
                self._tell("resumed", at)
        if index < 0:
            return
        self.holder = index
        self._origin = at
        for each in range(len(self.steps)):
            self._before[each] = self.steps[each].done
            self._was_told[each] = False
        if index != at:
            self._leave_for(index)
            self._go(index, min(count, self.steps[index].target - self.steps[index].done))

    def _enough(self, index: int) -> int:
        """How many repetitions move the programme to this step. More for a far one, up to half a set."""
        passed = 0 if 0 <= self.at < index else 2
        for between in range(self.at + 1, index):
            passed += bool(self.is_open(between) and self.steps[between].labels)
        step = self.steps[index]
        return min(_MOVED_ON * min(1 + passed, 3), (step.target // step.sets + 1) // 2)

    def _raise_to(self, count: int) -> None:
        step, credited = self.steps[self.holder], self._credited
        if count <= credited:
            return
        size = step.target // step.sets
        self._ends_set = count // size > credited // size
        self._credited = count
        self._quiet = self.astray = 0
        self._broke_off = False
        if self.at == self.holder:
            step.done = min(self._before[self.at] + count, step.target)
            if step.done < step.target:
                self._tell("progress", self.at)
            else:
                self._go(self._finish(), 0)

    def _finish(self) -> int:
        """Returns the step to go to."""
        self._tell("done", self.at)
        return self.following(self.at)

    def _close(self, label: "str | None", count: int) -> None:
        if self.holder < 0:
            # Only a settled name shows a wrong exercise, and one more set of a prescribed one is not wrong.
            is_wrong = self._is_under_way() and not self._is_prescribed(label)
            self.astray = self.astray + count if is_wrong else 0
        elif self.at == self.holder:
            step = self.steps[self.at]
            size = step.target // step.sets
            if self.is_open(self.at):
                self._broke_off = 4 * count < 3 * size and step.done % size > 0
            else:
                self._go(self._finish(), 0)
        self.holder = -1
        self._earlier = self._credited = self._renamed = 0

    def _is_prescribed(self, label: "str | None") -> bool:
        index = len(self.steps) - 1
        while index >= 0 and label not in self.steps[index].labels:
            index -= 1
        return index >= 0
