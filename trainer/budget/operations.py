"""Counts the runtime's work and memory for one decision a second. `costs` puts prices on the counts.

A feature needs a set of jobs, each a kind of work on a channel. Features that need the same job share it,
and it is counted once.
"""

from collections import Counter
from collections.abc import Callable
from typing import NamedTuple

from ...edge.description import ClassifierDescription, Description
from ...edge.features import KINDS
from ...edge.features.mirror import deciding_axes
from ...edge.features.panes import pane_count
from .catalogue import kind_and_channels, log_floor, recorded_for, sources

Job = tuple[str, str]
Work = Counter[str]

GYROSCOPE: Job = ("gyroscope", "")
_FRONT_END = ("input", "average", "median filter", "gravity", "linear", "norm", "orient", "up")
_ON_PANES = ("sums", "products", "signs")
# What serves all channels pays once for its call, and its code. Taking samples in is part of a decision.
_CALLED_ONCE = (*_FRONT_END[1:], *_ON_PANES, "deviation", "partition", "rhythm")


def jobs(feature: str, spec: Description) -> set[Job]:
    kind, channels = kind_and_channels(feature)
    group = KINDS[kind][0] if kind in KINDS else ""
    needed = {job for channel in channels for job in _channel_jobs(channel, spec)}
    if not group:
        needed |= {("cutting", ""), ("wavelet" if kind == "wavelet" else "span", feature)}
        needed |= {("binning", channel) for channel in channels}
    else:
        needed.add(("windows call", ""))
    if group in ("panes", "spread", "shape"):
        needed |= {("sums", channel) for channel in channels}
    if group == "panes" and kind != "mean":
        needed.add(("extremes", channels[0]))
    if group == "spread" or kind in ("skewness", "kurtosis"):
        needed |= {("deviation", channel) for channel in channels}
    if group and (axes := deciding_axes(kind, channels, spec.get("mirrored", 0))):
        needed |= {job for axis in axes for job in (("sums", axis), *_channel_jobs(axis, spec))}
        needed.add(("mirror call", ""))
    if group == "lags":
        needed |= {("rhythm", feature), *(("sums", other) for other in channels[1:] if kind == "lead")}
        needed |= {("changes", f"{row}:{kind[6:] or 16}") for row in channels[: 1 if kind == "lead" else 3]}
    elif kind == "corr":
        needed.add(("products", feature))
    elif group == "signs":
        needed.add(("signs", channels[0]))
    elif group == "shape":
        needed |= {("mean_ad" if kind == "mean_ad" else "moments", channels[0]), ("shape call", "")}
        needed.add(("deviation call", ""))
    elif group == "order":
        needed |= {("partition", channels[0]), (kind, channels[0])}
        if kind == "mad":
            needed.add(("median", channels[0]))
        if kind != "iqr*":
            needed.add(("deep partition", channels[0]))
    needed |= {(f"{name} call", "") for name, _ in needed if name in _CALLED_ONCE}
    if group and any(name in _FRONT_END[1:] for name, _ in needed):
        needed.add(("derived call", ""))
    turns = any(name[:-2].endswith("gyr") for name in recorded_for([feature], spec))
    return needed | {GYROSCOPE} if turns else needed


def job_work(job: Job, spec: Description) -> Work:
    name, subject = job
    window, hop = spec.get("window", spec["rate_hz"]), spec["rate_hz"]
    if name in ("cutting", "span", "wavelet", "binning"):
        # A busy second has one cut.
        return Counter(
            {name: 1, "binning sample": hop * (name == "binning") * (3 if subject.endswith("_step") else 1)}
        )
    panes = pane_count(window, hop)
    new_panes = 2 if panes > 1 and window % hop else 1
    if job == GYROSCOPE:
        return Counter()
    if name.endswith(" call"):
        if name.removesuffix(" call") in _ON_PANES:
            return Counter({name: new_panes, name.replace(" call", " code"): 1})
        return Counter({name: 1, "scratch word": window if name == "partition call" else 0})
    if name in _FRONT_END:
        size = int(subject.split(":")[1]) if ":" in subject else 0
        # Between short windows the front end rests, unless a filter has to keep running.
        samples = (hop if name != "input" or spec["filters"] else min(hop, window)) + size
        work = Counter({name: 1, f"{name} sample": samples, "ring cell": max(32, 1 << window.bit_length())})
        if name == "median filter":
            work["median filter place"] = samples * size
        return work
    if name in _ON_PANES:
        return Counter({name: 1, f"{name} sample": hop if panes > 1 else window, f"{name} pane": panes})
    if name == "extremes":
        return Counter({name: 1, "extremes sample": hop if panes > 1 else window, "extremes pane": panes})
    if name == "changes":
        return Counter({name: 1, "changes term": _terms(window, int(subject.split(":")[1]))})
    if name == "rhythm":
        kind, channels = kind_and_channels(subject)
        own = {"lead term": _terms(window, 16)} if kind == "lead" else {"swing row": len(channels)}
        return Counter({name: 1, **own})
    if name == "deviation":
        return Counter({name: 1, "deviation pane": panes})
    return Counter({name: 1, f"{name} sample": window})


def _terms(window: int, part: int) -> int:
    """How many changes over this part of a window are summed."""
    return len(range(max(1, window // part), window, max(1, window // 32)))


class Pricing(NamedTuple):
    """The jobs that a feature needs, and the work of each job."""

    jobs: Callable[[str, Description], set[Job]]
    job_work: Callable[[Job, Description], Work]


# For the features of windows and of cuts.
USUAL = Pricing(jobs, job_work)


def classifier_work(classifier: ClassifierDescription, features: int, logarithms: int, labels: int) -> Work:
    work = Counter({"decision": 1, "label": labels, "feature": features})
    if classifier["kind"] == "rules":
        if "rules" in classifier:
            work.update(
                {"points": 1, "rule": classifier["rules"], "test": classifier["conditions"], "curve": labels}
            )
        else:
            work["condition"] = classifier["conditions"]
        return work
    work.update({"layers": 1, "scaling": features, "logarithm": logarithms, "range": features * labels})
    inputs = features
    for layer in classifier["layers"]:
        kind = "distance" if layer["activation"] == "rbf" else "dense"
        work.update({"layer": 1, f"{kind} unit": layer["units"], f"{kind} step": layer["units"] * inputs})
        if kind == "dense":
            work["dense step of four"] += -(-layer["units"] // 4) * inputs
        if layer["activation"] != "relu":
            work["curve"] += layer["units"]
        inputs = layer["units"]
    return work


def model_work(spec: Description, logarithms: int | None = None, pricing: Pricing = USUAL) -> Work:
    """Without a count of the features that go through a logarithm, it is all that may."""
    features = spec["features"]
    if logarithms is None:
        logarithms = sum(log_floor(name) > 0 for name in features)
    work = classifier_work(spec["classifier"], len(features), logarithms, len(spec["labels"]))
    for job in sorted(set().union(*(pricing.jobs(name, spec) for name in features))):
        work.update(pricing.job_work(job, spec))
    return work


def _channel_jobs(channel: str, spec: Description) -> set[Job]:
    needed = set()
    sensor, axis = channel.rsplit("_", 1)
    derived = sensor.endswith(("grav", "lin")) or axis == "up"
    oriented = derived and "madgwick" in spec["gravity"]
    if oriented:
        needed.add(("orient", sources(channel, True)[0]))
    for source in sources(channel, oriented):
        needed.add(("input", source))
        for stage, (name, size) in enumerate(spec["filters"]):
            needed.add(("average" if name == "average" else "median filter", f"{source}:{size}:{stage}"))
        if source[:-2].endswith("gyr"):
            continue
        if axis == "up" or (derived and not oriented):
            needed.add(("gravity", source))
        if axis == "up" or sensor.endswith("lin"):
            needed.add(("linear", source))
    return needed | {(axis, channel)} if axis in ("norm", "up") else needed
