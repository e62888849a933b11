"""Schedules windows at a classification frequency. The runtime and the trainer share this schedule."""

from ...errors import bounded
from ...features import MAX_WINDOW, FeatureSet, channels_of, parse
from ...frontend.signals import Signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler


class Windows:
    """A subclass's `step` measures the window that is due, and schedules the next."""

    def __init__(self, spec: "Description", hops: "tuple[int, int]", compiler: "Compiler") -> None:
        self.window = bounded(spec["window"], 2, MAX_WINDOW, "the window's length in samples")
        self.hops = hops
        for hop in hops:
            bounded(hop, 1, 1000000, "the hop")
        channels, flips = channels_of(spec["features"]), None
        if spec.get("mirrored"):
            from ...features.mirror import deciding_axes

            mirrored = bounded(spec["mirrored"], 0, 3, "the number of mirrored axes")
            flips = [deciding_axes(kind, own, mirrored) for kind, own in map(parse, spec["features"])]
            channels += [axis for own in flips for axis in own]
        self.signals = Signals(spec, channels, self.window, compiler)
        self.features = FeatureSet(spec["features"], self.signals, self.window, hops, compiler, flips)
        self._reach = self.window + self.signals.lead
        self.restart(0)

    def restart(self, position: int) -> None:
        self.signals.restart()
        self.first = position
        self.due = position + self.window
        self.since = 0  # the hop that leads to the window that is due, or 0 after a gap

    def reschedule(self, end: int, hop: int) -> None:
        """Replace the hop that was scheduled after the window that ended at `end`."""
        self.due = end
        self.schedule(hop)

    def schedule(self, hop: int) -> None:
        self.since = hop
        self.due += hop
        if hop > self._reach:
            # What comes before the next window's lead-in cannot reach it, but for a trace in gravity.
            self.first = self.due - self._reach
            self.signals.restart()
