"""Replays a recorded set as a patient might do it: slowly, with holds, through a smaller range, or shaking.

The physics is kept. At speed v, rotation scales by v and linear acceleration by v², and gravity's path stays.
"""

from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray
from scipy.ndimage import gaussian_filter1d
from scipy.signal import find_peaks
from scipy.spatial.transform import Rotation

from ...host.feed import UNITS
from ...recordings.recording import STANDARD_GRAVITY
from ..pipeline.augmentation import Floats, Frames, interpolated

_G = UNITS["acc"]["counts_per_unit"] * STANDARD_GRAVITY
_RAD_S = UNITS["gyr"]["counts_per_unit"]
_AVERAGE_S = 1.5  # over which a limb goes nowhere, so that its acceleration averages to gravity
_SMOOTH_S = 0.12  # without a gyroscope, what is slower than this is taken for gravity


@dataclass(frozen=True)
class Motion:
    """A sensor's frames in counts, taken apart. `rotation` has no columns if there is no gyroscope."""

    gravity: Floats
    linear: Floats
    rotation: Floats
    rate_hz: int

    @classmethod
    def of(cls, frames: Frames, rate_hz: int) -> "Motion":
        acc, rotation = frames[:, :3].astype(float), frames[:, 3:].astype(float)
        if rotation.any():
            attitude = _attitude(rotation / _RAD_S / rate_hz)
            up = attitude.inv().apply(gaussian_filter1d(attitude.apply(acc), _AVERAGE_S * rate_hz, axis=0))
        else:
            up = gaussian_filter1d(acc, _SMOOTH_S * rate_hz, axis=0)
        gravity = _with_length_g(up)
        return cls(gravity, acc - gravity, rotation, rate_hz)

    def __len__(self) -> int:
        return len(self.gravity)

    def __getitem__(self, part: slice) -> "Motion":
        return Motion(self.gravity[part], self.linear[part], self.rotation[part], self.rate_hz)

    def values(self) -> Floats:
        return np.hstack([self.gravity + self.linear, self.rotation])

    def turning_points(self, period: float) -> tuple[NDArray[np.intp], NDArray[np.intp]]:
        """The samples at each end of the swing, for a motion of about `period` samples.

        The first array has the end at which the motion begins.
        """
        angles = np.cumsum(self.rotation, axis=0) / _RAD_S / self.rate_hz
        place = np.hstack([self.gravity / _G, angles])
        place = gaussian_filter1d(place - gaussian_filter1d(place, period, axis=0), period / 12, axis=0)
        swing = place @ np.linalg.svd(place, full_matrices=False)[2][0]
        swing *= -1 if swing[0] > 0 else 1
        apart = max(1, 0.6 * period)
        near, far = (find_peaks(each, distance=apart, prominence=swing.std())[0] for each in (-swing, swing))
        return near, far

    def at(self, source: Floats) -> "Motion":
        """Each new sample comes from this place in the old ones."""
        speed = np.gradient(source)[:, None]
        gravity, linear, rotation = (
            interpolated(each, source) for each in (self.gravity, self.linear, self.rotation)
        )
        return Motion(gravity, linear * speed**2, rotation * speed, self.rate_hz)

    def smaller(self, share: float, origin: int) -> "Motion":
        """With this share of its range, measured from the posture at sample `origin`."""
        start = self.gravity[origin] / _G
        axis = np.cross(start, self.gravity / _G)
        sine = np.linalg.norm(axis, axis=1, keepdims=True).clip(min=1e-9)
        angle = np.arctan2(sine, (self.gravity / _G @ start)[:, None])
        gravity = Rotation.from_rotvec(axis / sine * angle * share).apply(start) * _G
        return Motion(gravity, self.linear * share, self.rotation * share, self.rate_hz)

    def shaking(self, frequency_hz: float, amplitude_deg: float, axis: Floats) -> "Motion":
        """With a tremor about one of the sensor's directions."""
        phase = 2 * np.pi * frequency_hz * np.arange(len(self))[:, None] / self.rate_hz
        swing = np.radians(amplitude_deg) * axis / np.linalg.norm(axis)
        back = Rotation.from_rotvec(-swing * np.sin(phase))
        turned = replace(self, gravity=back.apply(self.gravity), linear=back.apply(self.linear))
        if not self.rotation.size:
            return turned
        own = swing * np.cos(phase) * 2 * np.pi * frequency_hz * _RAD_S
        return replace(turned, rotation=back.apply(self.rotation) + own)


def schedule(count: int, speed: float, stops: Floats, lengths: Floats, ramp: float) -> Floats:
    """Places for `Motion.at`: `count` samples at this speed, with a stop at each of `stops`.

    `lengths` are the stops' lengths, and `ramp` how gradually the motion stops, both in new samples.
    """
    order = np.argsort(stops)
    places = np.concatenate([[0], np.repeat(stops[order], 2), [count - 1]])
    waited = np.repeat(np.cumsum([0, *lengths[order]]), 2)
    times = places / speed + waited
    source = np.interp(np.arange(int(times[-1]) + 1), times, places)
    eased = gaussian_filter1d(np.diff(source), ramp, mode="nearest") if len(stops) else np.diff(source)
    return np.asarray(np.append(0, np.cumsum(eased)).clip(max=count - 1))


def _attitude(turns: Floats) -> Rotation:
    """The running product of each sample's turn, in as many steps as its length has bits."""
    quaternions, step = Rotation.from_rotvec(turns).as_quat(), 1
    while step < len(quaternions):
        earlier, later = Rotation.from_quat(quaternions[:-step]), Rotation.from_quat(quaternions[step:])
        quaternions[step:] = (earlier * later).as_quat()
        step *= 2
    return Rotation.from_quat(quaternions)


def _with_length_g(vectors: Floats) -> Floats:
    return np.asarray(vectors * _G / np.linalg.norm(vectors, axis=1, keepdims=True).clip(min=1))
