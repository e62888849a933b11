"""Builds the page of `evaluate --report`: each set that an exercise model missed or misnamed, and why."""

from collections import Counter
from collections.abc import Mapping, Sequence
from typing import Any

from markupsafe import Markup

from .....edge.model import Model
from .....trainer.host.feed import own_names
from .....trainer.recordings import Recording
from .....trainer.tasks.exercise.misses.reasons import ADVICE, in_words
from .....trainer.tasks.exercise.scoring import Event, events_of
from ... import svg
from ...page import render
from ...palette import label_colour
from . import plots

Miss = Mapping[str, Any]

_MOST_PLOTS = 24
_AROUND = 0.15  # of the set, on each side
_LEAST_AROUND_S = 4
_LETTERS = 52  # that fit across a plot


def page(name: str, scores: Mapping[str, Any], model: Model, recordings: Sequence[Recording]) -> bytes:
    """`scores` are those of `evaluate` for this model and these recordings."""
    shown = _some_of_each_reason(scores["missed"])
    by_path = {each.path: each for each in recordings}
    events = {path: events_of(model, by_path[path]) for path in {miss["recording"] for miss in shown}}
    reasons = Counter(miss["reason"] for miss in scores["missed"])
    return render(
        "tasks/exercise/misses.html",
        title=name,
        scores=scores,
        reasons=[(reason, count, ADVICE[reason]) for reason, count in reasons.most_common()],
        shown=[
            {
                **miss,
                "why": in_words(miss),
                "plot": _plot(miss, model, by_path[miss["recording"]], events[miss["recording"]]),
            }
            for miss in shown
        ],
    )


def _some_of_each_reason(missed: Sequence[Miss]) -> list[Miss]:
    """In their own order. The reasons take turns, so that a common one leaves room for the others."""
    seen: Counter[str] = Counter()
    turns = []
    for index, miss in enumerate(missed):
        seen[miss["reason"]] += 1
        turns.append((seen[miss["reason"]], index))
    return [missed[index] for index in sorted(index for _, index in sorted(turns)[:_MOST_PLOTS])]


def _plot(miss: Miss, model: Model, recording: Recording, events: Sequence[Event]) -> Markup:
    around_s = max(_LEAST_AROUND_S, _AROUND * (miss["end"] - miss["start"]))
    first_s, last_s = max(0, miss["start"] - around_s), miss["end"] + around_s
    near = [each for each in events if each["start"] < last_s and each["end"] > first_s]
    bars = [(0, miss, miss["label"])]
    bars += [(1, each, f"{each['count']} × {each['label']}") for each in near if each["type"] == "set"]
    with svg.figure(470, 240) as fig:
        above = fig.add_axes((0.11, 0.4, 0.86, 0.58))
        below = fig.add_axes((0.11, 0.09, 0.86, 0.29), sharex=above)
        plots.shade(above, [each for each in near if each["type"] == "repetition"], svg.colour("muted"))
        plots.acceleration(above, recording, own_names(recording, model.inputs[:3]), first_s, last_s)
        above.tick_params(labelbottom=False)
        for row, span, words in bars:
            start_s, end_s = max(span["start"], first_s), min(span["end"], last_s)
            colour = svg.colour(label_colour(model.labels.index(span["label"]) + 1))
            below.barh(row + 0.25, end_s - start_s, 0.2, start_s, color=colour)
            if (room := round(_LETTERS * (end_s - start_s) / (last_s - first_s))) > 4:
                below.text((start_s + end_s) / 2, row + 0.1, svg.words(words, room), ha="center", va="bottom")
        if len(bars) == 1:
            below.text((first_s + last_s) / 2, 1.1, "no set", ha="center", color=svg.colour("muted"))
        below.set_yticks([0.1, 1.1], ["True", "Model"])
        below.set(ylim=(1.55, -0.5))
        plots.clock(below, first_s, last_s)
        place = f"{miss['recording']} from {miss['start']:g} s"
        return svg.inline(fig, f"The set of {miss['label']} in {place}, above the model's sets")
