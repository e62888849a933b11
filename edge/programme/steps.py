"""Tracks which step the patient is on, and how much of each step is done.

It follows the patient, not the clock: a step ends when it is done, or when they have plainly gone on to
another.
"""

from ..errors import bounded, names, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable

    from ..description import ProgrammeDescription, StepDescription

_STILLNESS_S = (60, 40, 20)  # that raises an alert, in each health group
_MOVED_ON_S = 20
_MOVED_ON_REPETITIONS = 3


def was_tried(done: float, target: float, second: int) -> bool:
    """Whether a step was really begun, and not just credited by mistake. For repetitions, `second` is 0."""
    return done > min(target // 5, 10 * second)


class Step:
    """One step of a programme. A step without `labels` is a rest.

    `target` and `done` count repetitions if the step has `sets`, and time if it does not.
    """

    def __init__(self, about: "StepDescription", second: int) -> None:
        self.name, self.stage = names([about["name"], about["stage"]], "a step's name and stage")
        self.labels = names(about["labels"], "a step's labels")
        self.is_static = bool(about["static"])
        self.sets = bounded(about["sets"], 0, 1000, "a step's sets")
        self.target = bounded(about["target"], max(self.sets, 1), 100000, "a step's target") * (
            1 if self.sets else second
        )
        self.rest = bounded(about["rest_s"], 0, 3600, "the rest between sets") * second
        self.done = 0

    def is_nearly_done(self, more: int = 0) -> bool:
        return self.done + more >= self.target - self.target // 10


class Steps:
    """A programme's steps, and the patient's place in them. `second` is the units of time in a second.

    `tell` is called with a state and a step's index. A step's states are started, resumed, progress, done,
    shortened and skipped. The state finished is for the whole programme.

    `at` is the current step's index, or -1 once the programme is finished. `astray` is the time, or the
    repetitions, that the patient has spent on something else.
    """

    def __init__(
        self, about: "ProgrammeDescription", second: int, tell: "Callable[[str, int], None]"
    ) -> None:
        self.steps = [Step(each, second) for each in about["steps"]]
        require(self.steps, "its programme has no steps")
        self.static = names(about["static"], "the static labels")
        self.stillness = _STILLNESS_S[bounded(about["health_group"], 1, 3, "the health group") - 1] * second
        self._second = second
        self._tell = tell
        self.reset()

    def reset(self) -> None:
        for step in self.steps:
            step.done = 0
        self.at = self.astray = 0
        self._doubt = 0  # time under another label that may have been the classifier's error
        self._unrecognised = 0  # time spent moving, but not under this step's labels
        self._rival = -1  # another step that the patient may have gone on to
        self._lead = 0  # how much of the rival they have done
        self._finished = -1  # the step that was just done, until the next is begun

    def begin(self) -> None:
        self._tell("resumed" if self.steps[self.at].done else "started", self.at)

    def saw(self, label: "str | None", span: int, is_count: bool) -> None:
        """The model gave `label` for the last `span` of time. With `is_count`, that was one repetition."""
        step = self.steps[self.at] if self.at >= 0 else None
        if step and label in step.labels:
            self.astray = 0
            self._lead = max(0, self._lead - 2 * (1 if self.steps[self._rival].sets else span))
            self._finished = -1
            # Brief errors of the classifier count once as much of the right activity has followed.
            forgiven = min(self._doubt, span)
            self._doubt -= forgiven
            self._unrecognised -= forgiven
            self._credit(int(is_count) if step.sets else span + forgiven, span)
            return
        if step and step.labels and not step.sets and step.done and step.target - step.done <= span:
            self._credit(span, span)  # it ended between two decisions
            return
        if step and step.labels:
            self.astray += 1 if step.sets else span
            self._unrecognised += 0 if step.sets or label in self.static else span
            # A static label is no error in a dynamic step, but at its very ends.
            at_an_end = step.is_nearly_done() or (not step.done and self.astray <= 2 * span)
            may_be_error = not step.sets and (step.is_static or at_an_end or label not in self.static)
            self._doubt = self._doubt + span if may_be_error and self.astray <= self._patience(span) else 0
        self._consider(label, span)
        if step and self._doubt and step.is_nearly_done():
            self._credit(0, span)

    def passed(self, span: int) -> None:
        """Credit a rest with `span` of time. Time in a gap between samples does not count."""
        if self.at >= 0 and not self.steps[self.at].labels:
            self._credit(span, span)

    def following(self, index: int) -> int:
        """The next step that is still to do, or -1."""
        for later in range(index + 1, len(self.steps)):
            if self.is_open(later):
                return later
        return -1

    def is_open(self, index: int) -> bool:
        return self.steps[index].done < self.steps[index].target

    def ends_set(self, index: int) -> bool:
        step = self.steps[index]
        return step.sets > 0 and step.done * step.sets % step.target == 0

    def allowed_stillness(self, still: int) -> int:
        """How long the patient may keep still in this step, given that they have been still for `still`."""
        return self.stillness + (self.steps[self.at].rest if self.ends_set(self.at) else 0)

    def _patience(self, span: int) -> int:
        return max(_MOVED_ON_S * self._second, 2 * span)

    def _credit(self, amount: int, span: int) -> None:
        step = self.steps[self.at]
        every = 1 if step.sets else 10 * self._second
        has_moved = (step.done + amount) // every > step.done // every
        step.done += amount
        # A step of time ends at the decision that is nearest to its end.
        if step.done + (0 if step.sets else self._doubt + span // 2) >= step.target:
            step.done = step.target
            self._finished = self.at
            self._tell("done", self.at)
            following = self.following(self.at)
            # What they have done of the next step meanwhile is not lost.
            begun = min(self._lead, self.steps[following].target // 2) if following == self._rival else 0
            self._go(following, begun)
        elif has_moved:
            self._tell("progress", self.at)

    def _consider(self, label: "str | None", span: int) -> None:
        """Move to the step that has this label, once there is enough evidence that the patient has.

        More is needed for each step that would be passed over. Carrying on with the step that was just
        finished is no evidence.
        """
        if label is None or (self._finished >= 0 and label in self.steps[self._finished].labels):
            return
        rival, passed = self._owner(label), 0
        if rival != self._rival:
            self._lead -= 2 * (1 if self.steps[self._rival].sets else span)
            if self._lead > 0:
                return
            self._rival = rival
            self._lead = 0
        if rival < 0:
            return
        step = self.steps[rival]
        self._lead += 1 if step.sets else span
        for index in range(self.at + 1, rival if self.at >= 0 else 0):
            passed += bool(self.is_open(index) and self.steps[index].labels)
        if rival < self.at and not step.sets and not self.steps[self.at].is_static:
            passed = 2  # to go back is rarer than to be misjudged
        enough = _MOVED_ON_REPETITIONS if step.sets else self._patience(span)
        enough = min(enough, max(step.target // 2, 1)) * min(1 + passed, 3)
        if step.is_static and self.at >= 0 and not self.steps[self.at].is_static:
            # The alert comes first, unless they have kept moving for as long as they were asked to.
            is_due = self.steps[self.at].is_nearly_done(self._unrecognised)
            enough = 2 * span if is_due else max(enough, self.stillness + 3 * span)
        # Keeping still is no sign of having chosen to leave out an exercise.
        if self._lead >= enough and not (step.is_static and passed):
            self._leave_for(rival)
            self._finished = -1
            self._go(rival, self._lead)
            self._credit(0, span)

    def _leave_for(self, rival: int) -> None:
        for index in range(self.at, max(rival, self.at + 1) if self.at >= 0 else -1):
            left = self.steps[index]
            if self.is_open(index):
                is_begun = was_tried(left.done, left.target, 0 if left.sets else self._second)
                self._tell("shortened" if is_begun else "skipped", index)

    def _owner(self, label: str) -> int:
        """The first unfinished step with this label, searching on from the current one and wrapping round.

        A static label can also mean a rest, but only if that rest is the next step.
        """
        following = self.following(self.at) if self.at >= 0 else -1
        if following >= 0 and not self.steps[following].labels and label in self.static:
            return following
        for offset in range(1, len(self.steps) + 1):
            index = (self.at + offset) % len(self.steps)
            if label in self.steps[index].labels and self.is_open(index):
                return index
        return -1

    def _go(self, index: int, amount: int) -> None:
        self.at = index
        self._rival = -1
        self.astray = self._doubt = self._lead = self._unrecognised = 0
        if index < 0:
            self._tell("finished", len(self.steps) - 1)
            return
        state = "resumed" if self.steps[index].done else "started"
        self.steps[index].done += amount
        self._tell(state, index)
