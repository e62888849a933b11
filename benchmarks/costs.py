"""Measures trainer/costs.json: runs many models on the emulated Pico, and solves for each price.

The models have random parameters and run on real samples from the demo's recordings.
"""

import json
import sys
from array import array
from pathlib import Path
from typing import Any

import numpy as np
from joblib import Parallel, delayed
from numpy.typing import NDArray
from scipy.optimize import nnls

from wearkit.edge.features import BIAS, KINDS
from wearkit.export.bench import decision_costs, ram_bytes
from wearkit.trainer import catalogue, work
from wearkit.trainer.classifiers import layers
from wearkit.trainer.classifiers.family import Rows
from wearkit.trainer.classifiers.scaling import Scaling
from wearkit.trainer.feed import counts
from wearkit.trainer.measure import lead_samples, measure
from wearkit.trainer.modelfile import device_section
from wearkit.trainer.recordings.shoulder import shoulder_recordings

TABLE = Path(__file__).parent.parent / "trainer" / "costs.json"
MODELS = 300
CHECKS = 50  # more models, kept out of the fit, to show how well it predicts
AXES = ["acc_x", "acc_y", "acc_z", "gyr_x", "gyr_y", "gyr_z"]


def random_spec(random: np.random.Generator) -> dict[str, Any]:
    """Few kinds of feature at a time, so that each price stands out."""
    rate_hz = int(random.choice([25, 50, 50, 100]))
    kinds = random.choice(list(KINDS), random.choice([1, 2, 3, 4, 8]), replace=False)
    names = [
        *catalogue.candidates(AXES),
        *(f"mean({name}_{axis})" for name in ("lin", "grav") for axis in "xyz"),
    ]
    offered = [name for name in names if name.split("(")[0] in kinds]
    features = random.permutation(offered)[: int(random.choice([1, 2, 4, 8, 16, 32, 56]))].tolist()
    filters = [
        [name, int(random.integers(3, 12))] for name in ("median", "average") if random.random() < 0.12
    ]
    gravity: dict[str, Any] = {"gain_q12": 256}
    if random.random() < 0.12:
        gravity["madgwick"] = [177_000, 11_424]
        features = [*features, "mean(lin_x)", *["std(acc_up)"] * int(random.integers(2))]
    return {
        "task": "activity",
        "rate_hz": rate_hz,
        "inputs": catalogue.inputs_for(features, {"inputs": AXES, "gravity": gravity}),
        "filters": filters,
        "gravity": gravity,
        "window": round(rate_hz * random.choice([0.6, 1, 2, 2, 2, 2.56, 4])),
        "hops": [rate_hz, rate_hz],
        "smoothing": rate_hz,
        "labels": [str(label) for label in range(random.choice([2, 4, 7, 12]))],
        "static": [],
        "features": features,
    }


def random_classifier(
    spec: dict[str, Any], frames: NDArray[np.int16], random: np.random.Generator
) -> tuple[dict[str, Any], dict[str, NDArray[Any]]]:
    labels, names = len(spec["labels"]), spec["features"]
    kind = random.choice(["rules", "linear", "rbf", "relu", "relu", "sigmoid", "deep"])
    length = spec["window"] + lead_samples(spec)
    features = measure(spec, frames[random.integers(len(frames) - length, size=(60, 1)) + np.arange(length)])
    if kind == "rules":
        columns = random.integers(len(names), size=labels * random.integers(1, 7))
        bounds = np.percentile(features[:, columns], [15, 85], axis=0) + BIAS
        conditions = np.column_stack([np.arange(len(columns)) % labels, columns, *bounds]).astype(np.int32)
        arrays: dict[str, NDArray[Any]] = {
            "conditions": conditions,
            "trust": np.full(labels, 4000, dtype=np.uint16),
        }
        return {"kind": "rules", "conditions": len(columns)}, arrays
    chain = []
    inputs = len(names)
    for activation in {"linear": [], "deep": ["relu", "tanh"]}.get(kind, [kind]):
        units = int(random.choice([4, 16, 48, 96]))
        offsets = np.array([0.5 / inputs]) if activation == "rbf" else np.zeros(units)
        chain.append(layers.Layer(str(activation), random.normal(0, inputs**-0.5, (units, inputs)), offsets))
        inputs = units
    chain.append(layers.Layer("softmax", random.normal(0, inputs**-0.5, (labels, inputs)), np.zeros(labels)))
    rows = Rows(names, features, np.arange(len(features)) % labels)
    fitted = layers.quantise(
        "nn", chain, Scaling.fit(features, names, compress=True), rows, reject_strange=True
    )
    return fitted.classifier, fitted.arrays


def main() -> None:
    random = np.random.default_rng(0)
    recording = shoulder_recordings()[0]
    jobs, works = [], []
    for _ in range(MODELS + CHECKS):
        spec = random_spec(random)
        frames = counts(recording, spec["inputs"])
        spec["classifier"], arrays = random_classifier(spec, frames, random)
        length = spec["window"] + 4 * spec["rate_hz"]
        samples = frames[random.integers(len(frames) - length) :][:length]
        jobs.append((device_section(spec, arrays, samples[:2]), {"0": array("h", samples.tobytes())}))
        works.append(work.model_work(spec))
    print(f"Timing and weighing {len(jobs)} models on the emulated Pico", file=sys.stderr)
    times_ms, *sizes = Parallel(n_jobs=-1)(
        [delayed(decision_costs)(jobs), *(delayed(ram_bytes)(model) for model, _ in jobs)]
    )
    table: dict[str, Any] = {"device": "RP2040 at 125 MHz with MicroPython 1.25, emulated by rp2040py"}
    for unit, measured in (("us", 1000 * np.array(times_ms)), ("bytes", np.array(sizes))):
        table[unit], errors = solve(works, measured)
        table[f"{unit} error"] = {"mean": round(errors.mean(), 4), "worst": round(errors.max(), 4)}
        print(
            f"{unit}: off by {errors.mean():.1%} on average, {errors.max():.1%} at worst, on {CHECKS} others"
        )
    TABLE.write_text(json.dumps(table, indent=1) + "\n")


def solve(
    works: list[work.Work], measured: NDArray[np.float64]
) -> tuple[dict[str, float], NDArray[np.float64]]:
    """The prices that fit the first models best, and their relative errors on the rest."""
    names = sorted({name for counted in works for name in counted})
    # Dividing by the measurement makes the fit minimise relative error.
    shares = np.array([[counted[name] for name in names] for counted in works]) / measured[:, None]
    prices = nnls(shares[:MODELS], np.ones(MODELS))[0].round(4)
    return dict(zip(names, prices.tolist(), strict=True)), np.abs(shares[MODELS:] @ prices - 1)


if __name__ == "__main__":
    main()
