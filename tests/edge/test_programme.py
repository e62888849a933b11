"""The tracker, on sequences worked out on paper."""

import pytest

from wearkit.edge.programme.steps import Steps


def timed(label, seconds, static=False):
    return {
        "name": label,
        "stage": "",
        "labels": [label] * (label != "rest"),
        "static": static,
        "sets": 0,
        "target": seconds,
        "rest_s": 0,
    }


def counted(label, sets, repetitions):
    return timed(label, sets * repetitions) | {"sets": sets}


def follow(steps, *parts):
    """Each part is a label and its seconds, with a decision every two.

    Returns what was told, and what is done.
    """
    told = []
    tracker = Steps(
        {"steps": steps, "static": ["sit"], "health_group": 3},
        1,
        lambda state, at: told.append(f"{state} {at + 1}"),
    )
    for label, seconds in parts:
        for _ in range(seconds // 2):
            tracker.passed(2)
            tracker.saw(label, 2, bool(steps[0]["sets"]))
    return [each for each in told if "progress" not in each], [step.done for step in tracker.steps]


FOUR = [timed("walk", 60), timed("run", 60), timed("bike", 60), timed("walk", 60)]


@pytest.mark.parametrize(
    ("parts", "told", "done"),
    [
        ([("walk", 60), ("run", 10)], ["done 1", "started 2"], [60, 10, 0, 0]),
        # Going on a moment early loses nothing of the next step.
        ([("walk", 54), ("run", 10)], ["done 1", "started 2"], [60, 10, 0, 0]),
        # Brief errors cost nothing; a long one, and stillness, are not exercise.
        ([("walk", 20), ("run", 6), ("walk", 30), (None, 4)], ["done 1", "started 2"], [60, 0, 0, 0]),
        ([("walk", 20), (None, 30), ("walk", 20)], [], [40, 0, 0, 0]),
        ([("walk", 20), ("sit", 10), ("walk", 20)], [], [40, 0, 0, 0]),
        ([("walk", 30), ("run", 40)], ["shortened 1", "started 2"], [30, 40, 0, 0]),
        ([("walk", 60), ("bike", 40)], ["done 1", "started 2", "skipped 2", "started 3"], [60, 0, 40, 0]),
        # Walking on after the cue is not the cool-down.
        ([("walk", 160)], ["done 1", "started 2"], [60, 0, 0, 0]),
        (
            [("walk", 30), ("run", 30), ("walk", 50)],
            ["shortened 1", "started 2", "shortened 2", "skipped 3", "started 4"],
            [30, 30, 0, 50],
        ),
    ],
)
def test_it_follows_the_patient(parts, told, done):
    assert follow(FOUR, *parts) == (told, done)


def test_a_step_can_be_made_up_later():
    told, done = follow(FOUR[:3], ("walk", 60), ("bike", 60), ("run", 60))
    assert (told[2:7], done) == (
        ["skipped 2", "started 3", "done 3", "finished 3", "started 2"],
        [60, 60, 60],
    )


def test_a_rest_passes_by_the_clock_and_stillness_skips_nothing():
    steps = [
        timed("walk", 60),
        timed("rest", 20, True),
        timed("run", 60),
        timed("bike", 60),
        timed("sit", 60, True),
    ]
    assert follow(steps, ("walk", 60), (None, 20), ("sit", 200)) == (
        ["done 1", "started 2", "done 2", "started 3"],
        [60, 20, 0, 0, 0],
    )


def test_three_repetitions_of_the_next_exercise_end_this_one():
    steps = [counted("lift", 2, 5), counted("tilt", 1, 8)]
    assert follow(steps, ("lift", 8), ("tilt", 2), ("lift", 6), ("tilt", 8)) == (
        ["shortened 1", "started 2"],
        [7, 4],
    )
