"""The reasons for which a model can miss a set, and what to do about each."""

from collections.abc import Mapping
from enum import StrEnum
from typing import Any


class Reason(StrEnum):
    TOO_SLOW = "too slow"
    TOO_QUICK = "too quick"
    TOO_SMALL = "too small"
    TOO_FEW = "too few repetitions"
    ANOTHER_EXERCISE = "taken for another exercise"
    BACKGROUND = "taken for background"
    JOINED = "joined to another set"
    GAPS = "gaps in the samples"
    UNSTEADY = "no steady rhythm"


ADVICE: dict[str, str] = {
    Reason.TOO_SLOW: "Train the model again, or teach it this pace with train --from.",
    Reason.TOO_QUICK: "Ask for slower repetitions, or teach the model this pace with train --from.",
    Reason.TOO_SMALL: "Teach the model such a set with train --from, or wear the sensor where it moves more.",
    Reason.TOO_FEW: "Ask for more repetitions in a row.",
    Reason.ANOTHER_EXERCISE: "Check the label, then teach the model this person's set with train --from.",
    Reason.BACKGROUND: "Check how the sensor sat, then teach the model this person's set with train --from.",
    Reason.JOINED: "Ask for a longer rest between sets, or label the two as one.",
    Reason.GAPS: "A gap ends a set. Check the sensor's connection.",
    Reason.UNSTEADY: "Check that the label covers just the set, and that its repetitions are alike.",
}


def in_words(miss: Mapping[str, Any]) -> str:
    """The reason of one entry of `missed`, with the name that the model gave."""
    if miss["taken_for"] is None:
        return str(miss["reason"])
    taken = f"taken for {miss['taken_for']}"
    return taken if miss["reason"] == Reason.ANOTHER_EXERCISE else f"{miss['reason']}, and {taken}"
