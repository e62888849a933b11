"""Schedules windows at a classification frequency. The runtime and the trainer share this schedule."""

from ...errors import bounded
from ...features import MAX_WINDOW, FeatureSet, channels_of, parse
from ...frontend.signals import Signals

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler


class Windows:
    """Measures each window, and asks `decide` how far on the next one ends."""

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
        self._hop = 0

    def step(self) -> None:
        self.features.measure(self._hop)
        self.schedule(self.due, self.decide(self.due, self._hop))

    def schedule(self, end: int, hop: int) -> None:
        self._hop = hop
        self.due = end + hop
        if hop > self._reach:
            # What comes before the next window's lead-in cannot reach it, but for a trace in gravity.
            self.first = self.due - self._reach
            self.signals.restart()

    def decide(self, end: int, since: int) -> int:
        """The next hop. `since` is the hop that led here, or 0 for the first window after a gap."""
        raise NotImplementedError
