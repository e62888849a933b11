"""Finds cuts (candidate movements) and computes their features. The runtime and trainer share this."""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN, Bins
from ...viper import table
from . import MASK, NEXT, OWN, SETTINGS
from .spans import LOOK_BACK, Spans, parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler


class Cuts(Bins):
    """Calls `decide` for each cut, when `state` has its first and last bin and `features` its features."""

    def __init__(self, spec: "Description", block: int, compiler: "Compiler") -> None:
        segmenter = spec["segmenter"]
        settings = [bounded(value, 1, 1 << 20, "a segmenter's setting") for value in segmenter["settings"]]
        if segmenter["kind"] == "posture":
            from .posture import segment

            watched, sizes = ("acc_x", "acc_y", "acc_z", "acc_step"), settings[2:]
            require(len(settings) == 5, "its segmenter is out of range")
        else:
            from .threshold import segment

            watched, sizes = ("acc_up",), settings[2:]  # type: ignore[assignment]
            require(segmenter["kind"] == "threshold" and len(settings) == 6, "its segmenter is out of range")
        channels = [segmenter["unit"] + name for name in watched]
        channels += sorted({parse(name)[1] for name in spec["features"]} - set(channels + [""]))
        reach = bounded(max(sizes), 1, 900, "a cut's length") + LOOK_BACK + 8
        self.state = table([0] * SETTINGS + settings)
        super().__init__(spec, channels, reach, block, compiler)
        self.state[MASK] = self.mask
        self.features = Spans(spec["features"], channels, self.mask + 1, compiler)
        self._mirror = None
        if "mirrored" in spec:
            from .mirroring import Mirror

            self._mirror = Mirror(channels, spec["mirrored"], compiler)
        self._segment = compiler(segment)

    def restart(self, position: int) -> None:
        Bins.restart(self, position)
        self.state[NEXT] = ORIGIN
        for word in range(OWN, SETTINGS):
            self.state[word] = 0

    def step(self) -> None:
        self.advance()
        while self._segment(self.history, self.state, self.count):
            if self._mirror:
                self._mirror.turn(self.history, self.state)
            self.features.measure(self.history, self.state)
            if self._mirror:
                self._mirror.turn_back(self.history, self.state)
            self.decide()

    def decide(self) -> None:
        raise NotImplementedError
