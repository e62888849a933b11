"""The types of a model's description. docs/model-file.md says what each key means.

Only the host imports this module. A device reads the same JSON into plain dicts.
"""

from typing import Any, NotRequired, TypedDict


class Unit(TypedDict):
    unit: str
    counts_per_unit: float


class Gravity(TypedDict):
    gain_q12: int
    madgwick: NotRequired[list[int]]


class LayerDescription(TypedDict):
    activation: str
    units: int
    shift: NotRequired[int]  # known once the layer is quantised
    gamma: NotRequired[int]


class ClassifierDescription(TypedDict):
    kind: str
    layers: NotRequired[list[LayerDescription]]
    conditions: NotRequired[int]
    # Only rules that give points have these two.
    rules: NotRequired[int]
    least: NotRequired[int]


class TestVector(TypedDict):
    frames: int
    expected: NotRequired[list[list[int]]]


class StepDescription(TypedDict):
    name: str
    stage: str
    labels: list[str]
    static: bool
    sets: int
    target: int
    rest_s: int
    range_deg: NotRequired[float]


class ProgrammeDescription(TypedDict):
    id: str
    name: str | None
    health_group: int
    static: list[str]
    steps: list[StepDescription]
    days: NotRequired[list[int]]


class FallNetwork(TypedDict):
    units: int
    shifts: list[int]


class Segmenter(TypedDict):
    kind: str
    unit: str
    settings: list[int]


class Offline(TypedDict):
    channels: list[str]
    templates: list[tuple[str, int]]
    cheapest: NotRequired[bool]


class TubeGuard(TypedDict):
    lean: int
    patience: int
    entry: int
    cycles: int


class _Guarded(TypedDict, total=False):
    guard: TubeGuard


class TubeDescription(_Guarded):
    dimension: int
    components: int
    step: int
    level: int
    gain: int
    width: int
    patience: int


class _Shared(TypedDict, total=False):
    task: str
    rate_hz: int
    inputs: list[str]
    units: dict[str, Unit]
    filters: list[tuple[str, int]]
    gravity: Gravity
    labels: list[str]
    features: list[str]
    classifier: ClassifierDescription
    bin: int
    background: int
    mirrored: int
    programme: ProgrammeDescription
    falls: FallNetwork
    wearing: list[int]
    test: TestVector
    arrays: list[list[Any]]  # each one's name, type code and length


class _Activity(TypedDict, total=False):
    window: int
    hops: list[int]
    smoothing: int
    static: list[str]


class _Exercise(TypedDict, total=False):
    tilt: int
    gate: list[int]
    clock: list[int]
    pause: int
    bar: int
    evidence: int
    whole: int
    periods: list[int]
    margins: list[int]


class _Movement(TypedDict, total=False):
    block: int
    segmenter: Segmenter
    again: int
    chain: list[tuple[int, int]]


class RepetitionSets(TypedDict):
    pause: int
    patience: int
    noise: int
    scale: int


class RepetitionWearings(TypedDict):
    flips: list[int]
    lapse: int


class _Repetition(TypedDict, total=False):
    sets: RepetitionSets
    wearings: RepetitionWearings
    templates: int
    patience: int
    posture: int
    slack: int
    offline: Offline


class _Cycle(TypedDict, total=False):
    channel: str
    tubes: list[TubeDescription]
    phase: bool


class Description(_Shared, _Activity, _Exercise, _Movement, _Repetition, _Cycle, total=False):
    """Every key is optional, because training fills them in step by step and each task has its own."""
