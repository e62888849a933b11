"""What the tests of the runtime share: a board's arithmetic on a PC, and small tasks and models."""

import ast
import functools
import inspect
import itertools
import operator
import sys
import types
from array import array
from collections import Counter

import numpy as np

from wearkit.edge import Runtime
from wearkit.edge.features import BIAS, KINDS, parse
from wearkit.edge.frontend.stream import Stream
from wearkit.edge.tasks.activity.windows import Windows
from wearkit.edge.viper import unchanged
from wearkit.trainer.modelfile.file import in_memory

LOWEST, HIGHEST = -32768, 32767
ACC = ["acc_x", "acc_y", "acc_z"]


class Word(int):
    """An integer that fails where a board's signed 32-bit word would wrap."""

    def __neg__(self):
        return 0 - self


def _word(value):
    if not -(2**31) <= value < 2**31:
        raise AssertionError(f"{value} does not fit a 32-bit word")
    return Word(value)


def _arithmetic(operation):
    return lambda self, other: _word(operation(self, other))


def _shift(operation):
    def shift(value, places):
        assert 0 <= places <= 31, f"a shift by {places}"
        return _word(operation(int(value), int(places)))

    return shift, lambda places, value: shift(value, places)


for _name in ("add", "sub", "mul", "floordiv", "mod", "and", "or", "xor"):
    for _method in (f"__{_name}__", f"__r{_name}__"):
        setattr(Word, _method, _arithmetic(getattr(int, _method)))
Word.__lshift__, Word.__rlshift__ = _shift(operator.lshift)
Word.__rshift__, Word.__rrshift__ = _shift(operator.rshift)


class Pointer:
    """A buffer as viper sees it (narrow loads are unsigned), with the checks that viper lacks."""

    def __init__(self, buffer, annotation):
        assert annotation == f"ptr{8 * buffer.itemsize}", f"array('{buffer.typecode}') as a {annotation}"
        self._buffer = buffer
        self._size = len(buffer)
        self._mask = 65535 if buffer.itemsize == 2 else -1

    def __getitem__(self, index):
        assert 0 <= index < self._size, f"a load from {index}, outside {self._size} items"
        return self._buffer[index] & self._mask

    def __setitem__(self, index, value):
        assert 0 <= index < self._size, f"a store to {index}, outside {self._size} items"
        assert value >= 0 or self._buffer.itemsize < 4, f"a negative store, {value}"
        self._buffer[index] = value


def annotations_of(kernel):
    """At run time the three pointer types are one object, so only the source tells them apart."""
    return [argument.annotation.id for argument in ast.parse(inspect.getsource(kernel)).body[0].args.args]


@functools.cache
def checked(kernel):
    """A compiler whose kernels fail on anything that would go wrong silently on a board."""
    names = {**kernel.__globals__, "int": _word, "range": lambda *ends: map(Word, range(*ends))}
    function = types.FunctionType(kernel.__code__, names)
    annotations = annotations_of(kernel)

    def call(*arguments):
        pairs = zip(arguments, annotations, strict=True)
        return int(function(*[_word(x) if kind == "int" else Pointer(x, kind) for x, kind in pairs]))

    return call


class Tally:
    """A compiler that counts, by kernel name, the calls and the samples that they were given."""

    def __init__(self):
        self.calls = Counter()
        self.samples = Counter()

    def __call__(self, kernel):
        parameters = list(inspect.signature(kernel).parameters)

        def call(*arguments):
            self.calls[kernel.__name__] += 1
            named = dict(zip(parameters, arguments, strict=True))
            self.samples[kernel.__name__] += named["span"][1] if "span" in named else named.get("count", 0)
            return kernel(*arguments)

        return call


def packed(frames):
    return array("h", np.asarray(frames).astype(np.int16).tobytes())


def noise(count, width=3, seed=0):
    """Frames spread evenly over the sensor's whole range."""
    return np.random.default_rng(seed).integers(LOWEST, HIGHEST + 1, (count, width))


def blocks(count, sizes):
    """Slices that cover `count` frames, with the given sizes in turn."""
    start = 0
    for size in itertools.cycle(sizes or [count]):
        if start >= count:
            return
        yield slice(start, start + size)
        start += size


def push(stream, frames, sizes=None):
    for block in blocks(len(frames), sizes):
        stream.push(packed(frames[block]), len(frames[block]))


def push_timed(stream, frames, steps_us, sizes=None):
    for block in blocks(len(frames), sizes):
        stream.push_timed(packed(frames[block]), array("i", steps_us[block]), len(frames[block]))


def front_end(**changes):
    return {"inputs": ACC, "filters": [], "gravity": {"gain_q12": 256}, **changes}


class Meter(Windows):
    """Keeps each window's features, in their natural units, under the position of its end."""

    def __init__(self, features, window, hops=None, *, turns=(0,), compiler=unchanged, **changes):
        spec = front_end(features=features, window=window, rate_hz=50, **changes)
        super().__init__(spec, hops or (window, window), compiler)
        self._turns = itertools.cycle(turns)
        self._scales = {name: KINDS[parse(name)[0]][1] for name in features}
        self.stream = Stream(self, 50, compiler)
        self.windows = {}

    def step(self):
        self.features.measure(self.since)
        pairs = zip(self._scales.items(), self.features.slots, strict=True)
        self.windows[self.due] = {
            name: (self.features.values[at] - BIAS) / scale for (name, scale), at in pairs
        }
        self.schedule(self.hops[next(self._turns)])


def measure(frames, features, window, hops=None, *, sizes=None, **options):
    meter = Meter(features, window, hops, **options)
    push(meter.stream, frames, sizes)
    return meter.windows


class Tape:
    """A task that keeps what a stream hands on: `runs` holds (position, frames) for each restart."""

    first = 0
    due = sys.maxsize

    def __init__(self, rate_hz, width=1, compiler=unchanged):
        self.signals = self
        self.width = width
        self._runs = []
        self.stream = Stream(self, rate_hz, compiler)

    def restart(self, position):
        self._runs.append((position, []))

    def take(self, samples, index, count):
        self._runs[-1][1].extend(samples[index * self.width : (index + count) * self.width])
        return count

    def step(self):
        raise AssertionError("nothing is due")

    @property
    def runs(self):
        return [(position, np.reshape(run, (-1, self.width))) for position, run in self._runs if run]


def activity(classifier, **changes):
    """The description of a 50 Hz model that decides once a second on 2 s windows."""
    spec = front_end(task="activity", rate_hz=50, window=100, hops=[50, 50], smoothing=0, static=[])
    return {**spec, "classifier": classifier, **changes}


def rules(conditions, trust, **changes):
    """A description and arrays. Conditions are (label, feature, low, high), with bounds in counts."""
    words = [
        (label, feature, BIAS + round(256 * low), BIAS + round(256 * high))
        for label, feature, low, high in conditions
    ]
    arrays = {"conditions": np.array(words, np.int32), "trust": np.array(trust, np.uint16)}
    return activity({"kind": "rules", "conditions": len(conditions)}, **changes), arrays


def rest_or_walk(**changes):
    """`rest` where acc_x averages 0 to 999, `walk` from 1,000 up, and unknown below 0."""
    changes = {"labels": ["rest", "walk"], "static": ["rest"], "features": ["mean(acc_x)"], **changes}
    return rules([(0, 0, 0, 999), (1, 0, 1000, HIGHEST)], [4096, 3072], **changes)


def layered(layers, arrays, inputs, labels, **changes):
    """A description and arrays. Feature i, in Q8 counts, becomes the input of as many counts."""
    defaults = {
        "scaling": np.array([[0, BIAS, 4096]] * inputs, np.int32),
        "ranges": np.array([[0, 255]] * inputs * labels, np.uint8),
        "limits": np.zeros(labels, np.int32),
    }
    spec = activity({"kind": "nn", "layers": layers}, labels=[f"label{i}" for i in range(labels)], **changes)
    return spec, {**defaults, **arrays}


def dense_arrays(index, weights, offsets):
    return {
        f"weights{index}": (np.asarray(weights) + 32768).astype(np.uint16),
        f"offsets{index}": (np.asarray(offsets) + 2**29).astype(np.int32),
    }


def runtime(parts, **options):
    """A runtime for a description and its arrays, and the list that receives its events as JSON lines."""
    lines = []
    return Runtime(in_memory(*parts), lambda event: lines.append(event.json()), **options), lines
