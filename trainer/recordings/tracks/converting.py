"""Converts a sensor's values to SI units and Android's sign, and reports each assumption."""

from collections.abc import Sequence

from ..columns import scales
from ..formats.sheet import NotRecording
from ..hints import Hints
from ..units import CURES, Unit, from_option, quantity_of, unit
from .aligning import Signal
from .track import Track

_WITH_G = 'This looks like "linear acceleration". Export the accelerometer "with g" instead'


class Converter:
    """An option outranks a heading, which outranks an app's habit, which outranks the look of the values."""

    def __init__(self, hints: Hints) -> None:
        options = {"acc": hints.acc_unit, "gyr": hints.gyr_unit}
        self._given = {quantity: from_option(quantity, text) for quantity, text in options.items() if text}
        self._is_describing = hints.describing
        self.units: dict[str, str] = {}
        self.notes: list[str] = []
        self.needs: list[tuple[str, str]] = []
        self.has_gravity = True
        self.clipped = 0

    def acceleration(self, tracks: Sequence[Track]) -> tuple[Signal, Signal | None]:
        """One unit's best accelerometer, and the gravity to add if it lacks that."""
        moving = [track for track in tracks if track.triple.sensor in ("acc", "lin")]
        gravity = next((track for track in tracks if track.triple.sensor == "grav"), None)
        with_gravity = [track for track in moving if self._holds_gravity(track)]
        calibrated = [track for track in with_gravity if "uncalibrated" not in track.table.name.casefold()]
        track = next(iter(calibrated or (with_gravity if gravity is None else []) or moving))
        if track in with_gravity:
            gravity = None
        median, steady = scales.levels((gravity or track).values)
        stored = self._stated(track, "acc") or self._guessed_acceleration(track, median, steady)
        if gravity is not None:
            self.notes.append("its acceleration is stored without gravity, which was added back")
        elif track not in with_gravity and stored.name and steady * stored.si < 3:
            self.has_gravity = False
            self.notes.append(
                f"its acceleration has no gravity in it (median {median * stored.si:.2g} m/s², expected "
                f"about 9.8). {_WITH_G}"
            )
        app = track.table.app
        if app.note and not stored.sign:
            self.notes.append(app.note)
        sign = stored.sign or app.sign
        signal = self._converted(track, "acc", stored, sign)
        if gravity is None:
            return signal, None
        own = self._stated(gravity, "acc") or stored
        return signal, Signal(gravity, gravity.values, own.si * sign)

    def rotation(self, track: Track, acc: Signal) -> Signal:
        stored = self._stated(track, "gyr")
        if stored is None:
            acc_unit, plain = self.units["acc"], track.table.app.name == "plain"
            raw = not acc_unit or acc_unit.startswith("counts")
            motion_m_s2 = scales.motion(acc.values) * abs(acc.factor)
            stored = None if raw else scales.rotation_unit(track.values, motion_m_s2, acc_unit == "m/s^2")
            # The plain layout is in rad/s, unless that cannot be.
            if (
                plain
                and not raw
                and (stored is None or acc_unit == "m/s^2")
                and scales.levels(track.values)[0] < 15
            ):
                stored = stored if stored and abs(scales.extremes(track.values)).max() > 70 else unit("rad/s")
            if stored is None:
                self.needs.append(("the gyroscope's unit", CURES["gyr"]))
            elif not plain or stored.name != "rad/s":
                self.notes.append(
                    f"took its gyroscope to be in {stored.name}, from its size (--gyr-unit changes that)"
                )
        stored = stored or Unit("", 1.0)
        return self._converted(track, "gyr", stored, stored.sign or 1)

    def _holds_gravity(self, track: Track) -> bool:
        if track.table.app.lacks_gravity:
            return False
        median, steady = scales.levels(track.values)
        stored = self._stated(track, "acc", quietly=True)
        if stored is None and track.triple.sensor == "lin":
            stored = unit("m/s^2")  # ROS calls the whole acceleration linear
        if stored is None:
            return scales.acceleration_unit(median, steady) is not None
        return scales.shows_gravity(median * stored.si, steady * stored.si)

    def _stated(self, track: Track, quantity: str, *, quietly: bool = False) -> Unit | None:
        app = track.table.app
        name = track.triple.unit if quantity_of(track.triple.unit) == quantity else ""
        name = name or (app.acc_unit if quantity == "acc" else app.gyr_unit)
        if given := self._given.get(quantity):
            if not quietly and name and name != given.name:
                self.notes.append(
                    f"took its {quantity} to be in {given.name}, as asked, though the file has {name}"
                )
            return given
        return from_option(quantity, name) if name else None

    def _guessed_acceleration(self, track: Track, median: float, steady: float) -> Unit:
        stored = scales.acceleration_unit(median, steady)
        plain, counts = track.table.app.name == "plain", scales.are_counts(track.values) and median > 40
        if plain and not counts and (stored is None or stored.name == "m/s^2"):
            return unit("m/s^2")
        if stored:
            what = "x, y and z to be acceleration" if track.triple.guessed else "acceleration to be"
            self.notes.append(
                f"took its {what} in {stored.name}, from the size of gravity (--acc-unit changes that)"
            )
            return stored
        if track.triple.guessed and not counts:
            raise NotRecording(
                f"has x, y and z, but nothing shows that they are acceleration (median {median:.3g}). If "
                f"they are, give {CURES['acc']}."
            )
        if not counts and steady < 3 and (name := self._linear_unit(track, median, steady)):
            self.notes.append(f"took its acceleration to be in {name} (--acc-unit changes that)")
            return unit(name)
        clue = "raw counts" if counts else f"median {median:.3g}, with no sign of gravity"
        self.needs.append((f"the accelerometer's unit ({clue})", CURES["acc"]))
        return Unit("", 1.0)

    def _linear_unit(self, track: Track, median: float, steady: float) -> str:
        """Without gravity the values cannot show a unit. Android's linear acceleration is in m/s²."""
        is_likely = track.triple.sensor == "lin" or (
            self._is_describing and (steady < median / 2 or median < 0.3)
        )
        return track.table.app.linear_unit or ("m/s^2" if is_likely else "")

    def _converted(self, track: Track, quantity: str, stored: Unit, sign: int) -> Signal:
        self.units[quantity] = stored.name
        self.clipped += scales.clipped(track.values, quantity, stored)
        return Signal(track, track.values, stored.si * sign)
