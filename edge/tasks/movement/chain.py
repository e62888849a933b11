"""Follows the posture from movement to movement: after sitting down, one cannot sit down again."""

from ...errors import bounded, require
from ...viper import const, halfwords, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler

# A movement may have been missed. So none is ever ruled out, and each cut makes the posture less certain.
_LEAST_WEIGHT_Q8 = const(8)
_FADING_SHIFT = const(6)

# The words of the plan. Postures are numbered from 1, and a label that has none has 0.
_LABELS = const(0)
_POSTURES = const(1)
_FROM = const(2)  # the posture that the first label begins in; each later label's is two words on
_TO = const(3)  # the posture that it ends in


@micropython.viper
def follow(scores: ptr16, belief: ptr16, plan: ptr32, spared: int) -> int:
    """Weighs each label's score by the belief in its first posture, updates the belief, and returns the best.

    `belief` has the probability of each posture. The label `spared` is not weighed. Scores and beliefs are
    shares in Q12, so no product is above 2**28.
    """
    labels = int(plan[_LABELS])
    postures = int(plan[_POSTURES])
    top = 1
    for at in range(1, postures + 1):
        if int(belief[at]) > top:
            top = int(belief[at])
    total = 1
    for at in range(labels):
        weight = 256
        if int(plan[_FROM + 2 * at]) != 0 and at != spared:
            share = int(belief[int(plan[_FROM + 2 * at])])
            # 1 for the likeliest posture, and up to 1 more as that becomes certain.
            weight = _LEAST_WEIGHT_Q8 + (256 - _LEAST_WEIGHT_Q8) * share // top + (share >> 4)
        scores[at] = (int(scores[at]) * weight) >> 6
        total += int(scores[at])
    best = 0
    staying = 0
    for at in range(labels):
        scores[at] = (int(scores[at]) << 12) // total
        if int(scores[at]) > int(scores[best]):
            best = at
        if int(plan[_TO + 2 * at]) == 0:
            staying += int(scores[at])
    for at in range(1, postures + 1):
        share = (int(belief[at]) * staying) >> 12
        for label in range(labels):
            if int(plan[_TO + 2 * label]) == at:
                share += int(scores[label])
        belief[at] = share - (share >> _FADING_SHIFT) + (4096 >> _FADING_SHIFT) // postures
    return best


class Chain:
    def __init__(self, spec: "Description", compiler: "Compiler") -> None:
        links = [bounded(number, 0, 64, "a posture") for pair in spec["chain"] for number in pair]
        labels = len(spec["labels"])
        are_shares = spec["classifier"]["kind"] != "rules" or "rules" in spec["classifier"]
        require(len(links) == 2 * labels and are_shares, "its chain is out of range")
        self._postures = max(links)
        self._plan = words(_FROM) + table(links)
        self._plan[_LABELS] = labels
        self._plan[_POSTURES] = self._postures
        self._belief = halfwords(self._postures + 1)
        self._follow = compiler(follow)
        self.forget()

    def forget(self) -> None:
        for at in range(self._postures):
            self._belief[at + 1] = 4096 // self._postures

    def choose(self, scores: ptr16, spared: int) -> int:
        """The label that is likelier than all the others together, or -1."""
        best = self._follow(scores, self._belief, self._plan, spared)
        return best if scores[best] > 2048 else -1
