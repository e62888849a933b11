import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from recordings_support import RATE_HZ, windows

from wearkit.trainer.validation.splits import apart_from, split

BOTH = [0] * 10 + [1] * 10


def folds_of_each(groups, fold):
    return [set(fold[groups == group].tolist()) for group in np.unique(groups)]


@pytest.mark.parametrize(("count", "sizes"), [(2, [1, 1]), (5, [1] * 5), (12, [2, 2, 2, 3, 3])])
def test_whole_people_are_dealt_evenly_into_at_most_five_folds(count, sizes):
    examples = windows(*[(who, BOTH) for who in range(count)] * 2)
    made = split(examples)
    assert (made.by, made.untestable) == ("person", [])
    assert all(len(folds) == 1 for folds in folds_of_each(examples.person, made.fold))
    assert sorted(len(set(examples.person[made.fold == fold])) for fold in range(made.count)) == sizes


@pytest.mark.parametrize("who", [0, -1], ids=["one person", "nobody named"])
def test_without_two_people_whole_recordings_are_held_out(who):
    examples = windows(*[(who, BOTH)] * 3)
    made = split(examples)
    assert (made.by, made.count) == ("recording", 3)
    assert all(len(folds) == 1 for folds in folds_of_each(examples.recording, made.fold))


def test_a_recording_that_names_nobody_is_a_person_of_its_own():
    examples = windows((0, BOTH), (1, BOTH), (-1, BOTH), (-1, BOTH))
    made = split(examples)
    assert made.by == "person"
    assert sorted(map(tuple, folds_of_each(examples.recording, made.fold))) == [(0,), (1,), (2,), (3,)]


@pytest.mark.parametrize(
    "recordings",
    [[(0, BOTH)], [(0, [0] * 10), (0, [1] * 10)], [(0, [0] * 10), (1, [1] * 10)]],
    ids=["one recording", "a recording a label", "a person a label"],
)
def test_otherwise_each_label_is_cut_into_five_blocks_of_time(recordings):
    made = split(windows(*recordings))
    assert made.by == "time"
    assert made.fold.tolist() == [0, 0, 1, 1, 2, 2, 3, 3, 4, 4] * 2


def test_a_label_that_one_person_has_is_named_and_held_out_with_that_person():
    examples = windows((0, BOTH + [2] * 6), (1, BOTH), (2, BOTH))
    made = split(examples)
    assert (made.by, made.untestable) == ("person", [2])
    assert folds_of_each(examples.person, made.fold) == [{0}, {1}, {2}]


def test_unnamed_windows_go_with_the_person_whom_their_recording_names():
    examples = windows((0, BOTH), (1, BOTH), (2, BOTH))
    examples.person[[0, 1, 30, 59]] = -1
    assert folds_of_each(examples.recording, split(examples).fold) == [{0}, {1}, {2}]


def test_no_fold_takes_every_recording_of_a_label():
    # Dealt blindly in turn, recordings 0 and 5 would land together.
    examples = windows(*[(0, [label] * 4) for label in [0, 1, 2, 3, 4] * 2])
    made = split(examples)
    assert made.by == "recording"
    assert [len(folds) for folds in folds_of_each(examples.label, made.fold)] == [2] * 5


@given(st.lists(st.booleans(), min_size=24, max_size=24), st.integers(1, 5 * RATE_HZ))
def test_training_keeps_exactly_the_windows_that_share_no_sample_with_a_held_out_one(held_out, length):
    examples = windows((0, [0] * 12), (0, [0] * 12))
    samples = [
        {(number, second * RATE_HZ - back) for back in range(length)}
        for number in range(2)
        for second in range(12)
    ]
    forbidden = set().union(*(own for own, held in zip(samples, held_out, strict=True) if held))
    expected = [own.isdisjoint(forbidden) for own in samples]
    assert apart_from(examples.end, np.array(held_out), length).tolist() == expected
