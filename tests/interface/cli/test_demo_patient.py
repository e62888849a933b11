import importlib.util

import numpy as np
import pytest

from wearkit.interface.cli.commands.demo_patient import as_a_patient
from wearkit.trainer.recordings.shoulder import as_session, shoulder_recordings

pytestmark = pytest.mark.skipif(not importlib.util.find_spec("seglearn"), reason="seglearn is not installed")


def sets_of(session):
    starts = np.flatnonzero(np.diff(session.labels.codes)) + 1
    return list(zip(session.labels[starts], np.split(session.values, starts)[1:], strict=True))[::2]


def test_the_new_person_does_one_set_slowly_and_one_with_holds_and_the_rest_as_recorded():
    real = as_session(shoulder_recordings()[-1])
    pairs = zip(sets_of(real), sets_of(as_a_patient(real)), strict=True)
    changed = [(label, old, new) for (label, old), (_, new) in pairs if not np.array_equal(old, new)]
    (slow, brisk, slowed), (held, plain, with_holds) = sorted(changed, key=lambda each: each[0])
    assert (slow, held) == ("abduction", "forward elevation")
    assert len(slowed) / len(brisk) == pytest.approx(3, abs=0.01)
    assert np.abs(slowed[:, 3:]).sum() == pytest.approx(
        np.abs(brisk[:, 3:]).sum(), rel=0.03
    )  # the same turns
    assert (len(with_holds) - len(plain)) / 50 == pytest.approx(20 * 5, abs=6)
