"""The choice of a model within the budget."""

import dataclasses
import math

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recordings_support import people

from wearkit.trainer.tasks import options_for
from wearkit.trainer.tasks.activity import fit, ladder
from wearkit.trainer.tasks.activity.plan import draft_description
from wearkit.trainer.tasks.activity.training import examples_of

FOUR_PEOPLE = np.repeat(range(4), 100)


def right_for(*counts):
    """So many of each of the four people's hundred windows."""
    return np.concatenate([np.arange(100) < count for count in counts])


def validate(counts, is_hopeless):
    right = right_for(*counts)
    return None if any(is_hopeless(right[:end]) for end in (100, 200, 300)) else right


def least_ms(spec, **options):
    return fit.sizing(spec, options_for(**options)).least_ms(fit.families(options_for(**options)))


def within(spec, budget_ms):
    options = options_for(budget_ms=budget_ms)
    order, sizer = list(range(len(spec["features"]))), fit.sizing(spec, options)
    small, challengers = ladder.candidates(sizer, spec["window"], fit.families(options), [order, order[::-1]])
    return [
        (each.family.name, each.size, each.columns, sizer.bill.total_us(outline, each.columns) / 1000)
        for each in (*small, *challengers)
        for outline in [each.family.outline(each.size, sizer.labels)]
    ]


def test_the_budget_only_cuts_the_ladder_off():
    spec = draft_description(people(2, seconds=6), options_for(), [])
    everything, counts = within(spec, math.inf), []
    for budget_ms in least_ms(spec) + np.array([0, 0.15, 0.39, 0.41, 1, 5]):
        own = within(spec, budget_ms)
        assert own == everything[: len(own)]
        assert max(cost_ms for *_, cost_ms in own) <= budget_ms
        counts.append(len(own))
    assert counts == sorted(set(counts))


@given(st.lists(st.tuples(*[st.integers(70, 100)] * 4), min_size=2, max_size=8), st.integers(1, 4))
def test_one_more_candidate_never_lowers_the_score_of_the_choice(counts, small):
    scores = []
    for end in range(1, len(counts) + 1):
        own = counts[:end]
        chosen = ladder.climb(own[:small], own[small:], validate, FOUR_PEOPLE)
        scores.append(sum(chosen))
    assert scores == sorted(scores)


@pytest.mark.parametrize(
    ("challenger", "wins"),
    [
        ((82, 82, 82, 82), True),  # 8 windows, against 2 √8
        ((81, 81, 80, 80), False),  # 2 against 2 √2
        ((100, 80, 80, 80), False),  # 20 against 2 √20 between windows, but 40 between people
        ((70, 70, 70, 70), False),
    ],
)
def test_a_challenger_has_to_lead_by_more_than_noise(challenger, wins):
    chosen = ladder.climb([(80, 80, 80, 80)], [challenger], validate, FOUR_PEOPLE)
    assert (chosen == challenger) == wins


def test_a_larger_budget_never_gives_a_worse_validation_score():
    random = np.random.default_rng(0)
    noisy = [
        dataclasses.replace(each, values=each.values + random.normal(0, 8, each.values.shape).astype("f4"))
        for each in people(3, ("sit", "walk", "twist"), seconds=12)
    ]
    quick = {"model": "svm", "select": "relieff", "augment": False}
    spec = draft_description(noisy, options_for(**quick), [])
    examples = examples_of(noisy, spec, options_for(**quick), lambda *_: None, [])
    scores = [
        fit.fit(examples, spec, options_for(budget_ms=budget_ms, **quick)).validation["svm"]
        for budget_ms in least_ms(spec, **quick) + np.array([0, 0.15, 0.5, 1, 5])
    ]
    assert scores == sorted(scores)
    assert scores[0] < 1
