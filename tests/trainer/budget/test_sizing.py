import re

import numpy as np
import pytest
from recordings_support import people

from wearkit import InputError
from wearkit.export.bench.model_cost import ram_bytes
from wearkit.export.bundles import wristband as bundle
from wearkit.export.bundles.wristband.config import configuration
from wearkit.export.machines.virtual_band import VirtualBand
from wearkit.trainer.modelfile.file import decode
from wearkit.trainer.tasks import options_for
from wearkit.trainer.tasks.activity.fit import families, sizing
from wearkit.trainer.tasks.activity.plan import draft_description
from wearkit.trainer.tasks.activity.training import train

PEOPLE = people(2, seconds=6)


def smallest_budget_ms(**options):
    with pytest.raises(InputError, match=r"no model fits a budget of 0\.001 ms") as refusal:
        train(PEOPLE, options_for(budget_ms=0.001, **options), lambda *_: None)
    return float(re.search(r"--budget-ms (\d+(?:\.\d+)?)", str(refusal.value))[1])


def planned(model, budget_ms):
    options = options_for(model=model, budget_ms=budget_ms)
    spec = draft_description(PEOPLE, options, [])
    sizer, (family,) = sizing(spec, options), families(options)
    ranking = np.random.default_rng(0).permutation(len(spec["features"])).tolist()
    candidate = sizer.plan(family, ranking)
    columns, size = list(candidate.columns), candidate.size
    return ranking, columns, size, sizer.bill.total_us(family.outline(size, 3), columns) / 1000


@pytest.mark.parametrize(
    "options",
    [
        {"select": "relieff"},
        {"select": "relieff", "model": "nn"},
        {"select": "relieff", "model": "svm"},
        {"select": "budget", "model": "svm", "kernel": "linear", "gyro": False},
        {"preset": "telerehab"},
    ],
    ids=lambda options: "-".join(map(str, options.values())),
)
def test_an_impossible_budget_is_refused_with_the_smallest_that_works(options):
    least_ms = smallest_budget_ms(**options)
    report = train(PEOPLE, options_for(budget_ms=least_ms, smoothing_s=0, **options), lambda *_: None).report
    assert report["features"]
    assert report["predicted_decision_ms"] <= least_ms
    with pytest.raises(InputError, match="no model fits"):
        train(PEOPLE, options_for(budget_ms=least_ms - 0.01, **options), lambda *_: None)


@pytest.mark.parametrize("model", ["nn", "svm", "rules"])
@pytest.mark.parametrize("factor", [1, 1.1, 2, 5, 50])
def test_features_and_classifier_together_stay_within_the_budget(model, factor):
    budget_ms = smallest_budget_ms(model=model) * factor
    _, columns, _, total_ms = planned(model, budget_ms)
    assert len(columns) == len(set(columns)) > 0
    assert total_ms <= budget_ms


@pytest.mark.parametrize("model", ["nn", "svm"])
def test_a_larger_budget_buys_more_features_and_a_larger_classifier(model):
    _, few, small, _ = planned(model, smallest_budget_ms(model=model))
    _, many, large, _ = planned(model, 100)
    assert len(few) < len(many)
    assert small < large


def test_features_are_taken_in_order_of_rank():
    ranking, columns, _, _ = planned("nn", 1000)
    assert columns == ranking[: len(columns)]


@pytest.mark.needs("pico")
@pytest.mark.parametrize("model", ["nn", "svm"])
def test_a_model_at_the_default_budget_fits_56_kb_on_the_pico_and_the_firmware_starts_in_128(model):
    outcome = train(PEOPLE, options_for(model=model, smoothing_s=0), lambda *_: None)
    measured = ram_bytes(outcome.model_bytes)
    assert measured <= 56_000
    assert outcome.report["predicted_ram_bytes"] == pytest.approx(measured, rel=0.03)

    files = bundle.files(decode(outcome.model_bytes).device_bytes, configuration("pico", {}))
    files["boot.py"] = b"import gc\ngc.collect()\nballast = bytearray(gc.mem_free() - 128000)\n"
    band = VirtualBand(lambda _: [bytes(1200)], looping=True, files=files)
    band.advance(4)
    assert b'"type": "activity"' in band.output


def test_options_that_cannot_meet_the_default_budget_still_train_with_a_warning():
    slow = {
        "rate_hz": 200,
        "filters": (("median", 41),),
        "model": "svm",
        "kernel": "linear",
        "smoothing_s": 0,
    }
    with pytest.raises(InputError, match=r"no model fits a budget of 1\.5 ms"):
        train(PEOPLE, options_for(budget_ms=1.5, **slow), lambda *_: None)
    report = train(PEOPLE, options_for(**slow), lambda *_: None).report
    assert 1.5 * 0.96 < report["predicted_decision_ms"] <= report["budget_ms"] == 3
    assert "no model fits the usual 1.5 ms, so the budget is 3 ms" in report["warnings"]
