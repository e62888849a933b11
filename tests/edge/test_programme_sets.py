"""The tracker of sets, on sequences worked out on paper. Its unit of time is a second."""

import json
import subprocess
from pathlib import Path

import pytest

from wearkit import edge
from wearkit.edge.programme.alerts import Alerts
from wearkit.edge.programme.set_steps import SetSteps
from wearkit.edge.programme.watch import LONG_AGO
from wearkit.export.machines import unix_port


def step(label, sets, repetitions):
    amounts = {"sets": sets, "target": max(sets, 1) * repetitions, "rest_s": 60}
    return {"name": label, "stage": "", "labels": [label] * bool(sets), "static": not sets, **amounts}


def programme(*steps):
    return {"steps": list(steps), "static": [], "health_group": 3}


class Patient:
    def __init__(self, *steps):
        self.told, self.cues, self.alerts, self.still, self.count = [], [], [], 0, 0
        self.tracker = SetSteps(programme(*steps), 1, self.tell)
        self.watch = Alerts(1, self.tracker, lambda *alert: self.alerts.append(" ".join(alert)))

    def tell(self, state, index):
        if state != "progress":
            self.told.append(f"{state} {index + 1}")
        elif self.tracker.ends_set(index):
            self.cues.append(self.count)

    def does(self, *sets):
        """A set has a letter for each repetition's name, and then one for the final name if that differs."""
        for each in sets:
            names, _, final = each.partition(">")
            for self.count, name in enumerate(names, 1):
                self.tracker.counted(name, self.count, False)
                self.waits(2, moving=True)
            self.tracker.counted(final or names[-1], len(names), True)
            self.waits(1)
        return self

    def waits(self, seconds, moving=False):
        for _ in range(seconds):
            self.still = 0 if moving else self.still + 1
            self.tracker.passed(1)
            self.watch.check(self.still, 0, LONG_AGO)
        return self

    @property
    def done(self):
        return [each.done for each in self.tracker.steps]


THREE = [step("a", 2, 10), step("b", 1, 10), step("c", 1, 10)]


@pytest.mark.parametrize(
    ("sets", "done", "at"),
    [
        (["a" * 10], [10, 0, 0], 0),
        (["a" * 10, "a" * 14, "b" * 4], [20, 4, 0], 1),
        (["bbbbaaaaaa"], [10, 0, 0], 0),
        (["aaaabbbb"], [0, 8, 0], 1),
        (["aaaaaa>b"], [0, 6, 0], 1),
        (["aaaaaa>x"], [0, 0, 0], 0),
        (["xxxxxaaaaa"], [10, 0, 0], 0),
        (["c" * 12 + "aaa"], [15, 0, 0], 0),  # it had finished the programme
        (["a" * 10, "a" * 8], [18, 0, 0], 1),  # two were missed
        (["a" * 10, "a" * 7], [17, 0, 0], 0),
        (["ccc"], [0, 0, 0], 0),  # too few to pass over a step
        (["c" * 10, "a" * 10], [10, 0, 10], 0),
    ],
)
def test_a_set_counts_once_under_its_final_name(sets, done, at):
    patient = Patient(*THREE).does(*sets)
    assert (patient.done, patient.tracker.at) == (done, at)


def test_a_long_set_spills_neither_into_the_next_step_nor_over_a_rest():
    assert Patient(step("a", 1, 5), step("a", 1, 5)).does("a" * 12).done == [5, 0]
    assert Patient(step("a", 1, 5), step("", 0, 4), step("a", 1, 5)).does("a" * 12, "aaa").done == [5, 4, 3]


def test_what_a_wrong_name_led_to_is_corrected_and_one_slip_changes_nothing():
    assert Patient(*THREE).does("bbbaaaa").told == [
        *("skipped 1", "started 2"),
        *("corrected 1", "corrected 2", "resumed 1"),
    ]
    assert Patient(*THREE).does("aaaabaaaa").told == []


def test_the_cue_comes_at_the_target_of_the_set_in_hand():
    assert Patient(step("a", 4, 10)).does("a" * 12, "a" * 9, "a" * 11).cues == [10, 10]


def test_starting_again_leaves_out_what_the_open_set_had():
    tracker = Patient(*THREE).tracker
    tracker.counted("a", 6, False)
    tracker.reset()
    tracker.counted("a", 8, True)
    tracker.counted("a", 3, True)
    assert tracker.steps[0].done == 2 + 3


def test_only_stillness_since_a_broken_set_is_an_alert():
    assert Patient(*THREE).waits(3600).does("a" * 9).waits(3600).alerts == []
    assert Patient(*THREE).does("aaaa").waits(30, moving=True).waits(3600).alerts == []
    assert Patient(*THREE).does("aaaaaa", "aaaa").waits(3600).alerts == []
    patient = Patient(*THREE).does("aaaa").waits(78)
    assert patient.alerts == []
    assert patient.waits(1).alerts == ["raised stillness"]  # 60 s of rest, and 20 s for group 3


def test_only_a_settled_name_outside_the_programme_is_a_wrong_activity():
    assert Patient(*THREE).does("x" * 9 + "a", "a" * 10, "a" * 10).alerts == []
    assert Patient(*THREE).does("a" * 10).waits(3600).does("x" * 10).alerts == []
    assert Patient(*THREE).does("a" * 10, "x" * 8).waits(360).alerts == [
        "raised wrong_activity",
        "passed wrong_activity",
    ]


LOCKED = """
import json, micropython, sys
sys.path.insert(0, sys.argv[1])
from edge.programme.set_steps import SetSteps

def main():
    tracker = SetSteps(json.load(sys.stdin), 1, lambda state, index: None)
    sets = [list(names) for names in ("c" * 12 + "aaa", "x" * 9, "a" * 4, "bbb")]
    micropython.heap_lock()
    for at in range(len(sets)):
        names = sets[at]
        for count in range(len(names)):
            tracker.counted(names[count], count + 1, False)
            tracker.passed(2)
            tracker.allowed_stillness(0)
        tracker.counted(names[-1], len(names), True)
    return tracker

try:
    tracker = main()
finally:
    micropython.heap_unlock()
print([step.done for step in tracker.steps])
"""


@pytest.mark.needs("micropython")
def test_a_correction_allocates_nothing():
    command = [unix_port.program(), "-c", LOCKED, Path(edge.__file__).parents[1]]
    # Some builds of MicroPython cannot start with an argument of over 255 bytes.
    printed = subprocess.check_output(command, input=json.dumps(programme(*THREE)), text=True)
    assert json.loads(printed) == [19, 3, 0]
