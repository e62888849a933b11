"""Resamples unevenly spaced, timestamped samples to the model's rate.

Where samples are denser than the output, each output is their average under a triangle two output
periods wide, whose response has a null at every multiple of the output rate: that is the anti-aliasing
filter. It is whole for up to 128 samples a period. Where they are sparser, outputs are interpolated.
Samples already on the grid pass unchanged, if its period is a whole number of microseconds.
"""

from array import array

from ..viper import const, micropython, ptr16, ptr32, table, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Protocol

    from ..viper import Compiler

    class Sink(Protocol):
        def push(self, samples: ptr16, count: int) -> None: ...
        def pause(self, step_us: int) -> None: ...


# Time is counted in microseconds times the output rate, so one period is exact at any rate.
_PERIOD = const(1000000)
_BLOCK = const(32)

_WIDTH = const(0)
_RATE = const(1)
_GAP = const(2)
_FRESH = const(3)
_MADE = const(4)
_PHASE = const(5)  # the last sample's time after the next output's, plus _PERIOD
_NEAR_WEIGHT = const(6)
_FAR_WEIGHT = const(7)

# A channel's words in `sums`: weighted sums for the next output and the one after it, and the last sample.
_NEAR = const(0)
_FAR = const(1)
_LAST = const(2)
_SUM_WORDS = const(3)


@micropython.viper
def resample(
    sums: ptr32, samples: ptr16, out: ptr16, steps_us: ptr32, state: ptr32, index: int, end: int
) -> int:
    """Take frames from `index` until `end`, a gap or a full block, and return the next index.

    A sum stops growing at a weight of 32,000, below 2**31 / 65,536. The phase stays under
    gap * rate + 2 periods, about 2**28.
    """
    width = int(state[_WIDTH])
    phase = int(state[_PHASE]) - _PERIOD
    near = int(state[_NEAR_WEIGHT])
    far = int(state[_FAR_WEIGHT])
    made = 0
    while index < end and made < _BLOCK:
        if int(state[_FRESH]):
            state[_FRESH] = 0
            span = _PERIOD
            phase = 0
            near = 0
            far = 0
            for cell in range(_SUM_WORDS * width):
                sums[cell] = 0
        else:
            span = int(steps_us[index])
            if span < 0 or span > int(state[_GAP]):
                break
            span *= int(state[_RATE])
            phase += span
        frame = index * width
        while True:
            emit = phase >= 0 and phase + span >= _PERIOD
            to_near = (_PERIOD + phase + 4095) >> 12
            to_far = 0
            if phase > 0:
                to_near = (_PERIOD - phase + 4095) >> 12
                if not emit and far < 32000:
                    to_far = (phase + 4095) >> 12
            if to_near < 0 or near >= 32000:
                to_near = 0
            near += to_near
            far += to_far
            if not emit:
                for channel in range(width):
                    word = _SUM_WORDS * channel
                    value = (int(samples[frame + channel]) + 32768) & 65535
                    sums[word + _NEAR] = int(sums[word + _NEAR]) + value * to_near
                    sums[word + _FAR] = int(sums[word + _FAR]) + value * to_far
                    sums[word + _LAST] = value
                break
            at = made * width
            if span > _PERIOD and phase <= span:
                to_last = phase // ((span >> 10) + 1)
                for channel in range(width):
                    value = (int(samples[frame + channel]) + 32768) & 65535
                    value += ((int(sums[_SUM_WORDS * channel + _LAST]) - value) * to_last + 512) >> 10
                    out[at + channel] = value - 32768
            else:
                for channel in range(width):
                    value = (int(samples[frame + channel]) + 32768) & 65535
                    out[at + channel] = (
                        int(sums[_SUM_WORDS * channel + _NEAR]) + value * to_near + (near >> 1)
                    ) // near - 32768
            for word in range(0, _SUM_WORDS * width, _SUM_WORDS):
                sums[word + _NEAR] = int(sums[word + _FAR])
                sums[word + _FAR] = 0
            made += 1
            near = far
            far = 0
            phase -= _PERIOD
        index += 1
    state[_PHASE] = phase + _PERIOD
    state[_NEAR_WEIGHT] = near
    state[_FAR_WEIGHT] = far
    state[_MADE] = made
    return index


class Resampler:
    def __init__(self, width: int, rate_hz: int, gap_us: int, compiler: "Compiler") -> None:
        self._state = table((width, rate_hz, gap_us, 1, 0, 0, 0, 0))
        self._sums = words(_SUM_WORDS * width)
        # The last frame taken into a block can stand for a whole step just short of a gap.
        self._out = array("h", bytes(2 * width * (_BLOCK + gap_us * rate_hz // _PERIOD + 2)))
        self._resample = compiler(resample)

    def feed(self, stream: "Sink", samples: "ptr16", steps_us: "ptr32", count: int) -> None:
        """Push the frames on at the model's rate, and pause the stream at each gap."""
        index = 0
        while index < count:
            reached = self._resample(self._sums, samples, self._out, steps_us, self._state, index, count)
            if reached == index:
                stream.pause(steps_us[index])
            else:
                stream.push(self._out, self._state[_MADE])
            index = reached

    def restart(self, idle_phase: int) -> int:
        """Begin anew. Gives the last sample's time after the next output's, or, with none, `idle_phase`."""
        state = self._state
        phase = idle_phase if state[_FRESH] else state[_PHASE] - _PERIOD
        state[_FRESH] = 1
        return phase
