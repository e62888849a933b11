"""Finds cuts (candidate movements) and computes their features. The runtime and trainer share this."""

from ...errors import bounded, require
from ...frontend.bins import ORIGIN, Bins
from ...viper import micropython, table
from . import MASK, NEXT, OWN, SETTINGS
from .spans import LOOK_BACK, Spans, parse

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...description import Description
    from ...viper import Compiler


class Cuts(Bins):
    """Calls `decide` for each cut, whose bins are in `state`."""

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
        self._measure = self.features.measure
        if "mirrored" in spec:
            from .mirroring import Mirrored

            self._measure = Mirrored(self.features, channels, spec["mirrored"], compiler).measure
        self._segment = compiler(segment)

    def restart(self, position: int) -> None:
        Bins.restart(self, position)
        self.state[NEXT] = ORIGIN
        for word in range(OWN, SETTINGS):
            self.state[word] = 0

    @micropython.native
    def step(self) -> None:
        self.advance()
        while self._segment(self.history, self.state, self.count):
            self._measure(self.history, self.state)
            self.decide()

    def decide(self) -> None:
        raise NotImplementedError
