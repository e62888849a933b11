"""Follows the posture from movement to movement: who has sat down can stand up, but not sit down again."""

from ...errors import bounded, require
from ...viper import const, halfwords, micropython, ptr16, ptr32, table

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler

# A movement may have been missed. So none is ever ruled out, and each cut makes the posture less certain.
_LEAST_WEIGHT_Q8 = const(8)
_FADING_SHIFT = const(6)


@micropython.viper
def follow(scores: ptr16, belief: ptr16, plan: ptr32, spared: int) -> int:
    """Weighs each label's score by the belief in its first posture, updates the belief, and returns the best.

    Plan: labels, postures, then each label's first and last posture, from 1, or 0 if it has none. The label
    `spared` keeps its score. Scores and beliefs are shares in Q12, so no product is above 2**28.
    """
    labels = int(plan[0])
    postures = int(plan[1])
    top = 1
    for at in range(1, postures + 1):
        if int(belief[at]) > top:
            top = int(belief[at])
    total = 1
    for at in range(labels):
        weight = 256
        if int(plan[2 + 2 * at]) != 0 and at != spared:
            share = int(belief[int(plan[2 + 2 * at])])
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
        if int(plan[3 + 2 * at]) == 0:
            staying += int(scores[at])
    for at in range(1, postures + 1):
        share = (int(belief[at]) * staying) >> 12
        for label in range(labels):
            if int(plan[3 + 2 * label]) == at:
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
        self._plan = table([labels, self._postures] + links)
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
