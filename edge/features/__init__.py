"""Window features, named like `std(acc_x)` and `corr(acc_x,acc_y)`.

A feature is one word of `FeatureSet.values`: its value times its kind's scale, plus BIAS.
"""

from ..errors import bounded, require
from ..viper import walk, words

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ..frontend.signals import Signals
    from ..viper import Compiler
    from .group import Group
    from .mirror import Mirror


BIAS = 1 << 25
MAX_WINDOW = 4096

# kind: (group, scale). Q8 kinds are in sensor counts; the others have no unit.
KINDS = {
    "mean": ("panes", 256),
    "min": ("panes", 256),
    "max": ("panes", 256),
    "range": ("panes", 256),
    "step": ("panes", 256),
    "std": ("spread", 256),
    "corr": ("spread", 4096),
    "neg_count": ("signs", 1),
    "pos_count": ("signs", 1),
    "mean_ad": ("shape", 256),
    "skewness": ("shape", 4096),
    "kurtosis": ("shape", 4096),
    "median": ("order", 256),
    "iqr": ("order", 256),
    "iqr*": ("order", 256),
    "mad": ("order", 256),
    "lead": ("lags", 4096),
}
KINDS.update({"swing/%d" % part: ("lags", 256) for part in (32, 16, 8, 4, 3)})


def parse(name: str) -> "tuple[str, list[str]]":
    """A feature's kind and channels."""
    require(isinstance(name, str), "a feature's name must be text")
    parts = name[:-1].split("(")
    require(name[-1:] == ")" and len(parts) == 2 and parts[0] in KINDS, "there is no feature %s" % name)
    channels = parts[1].split(",")
    counts = (2,) if parts[0] in ("corr", "lead") else (1, 3) if "/" in parts[0] else (1,)
    require(len(channels) in counts, "%s has the wrong number of channels" % name)
    return parts[0], channels


def channels_of(names: "list[str]") -> "list[str]":
    return sorted({channel for name in names for channel in parse(name)[1]})


class FeatureSet:
    """Computes the named features over the last `window` samples; `values[slots[i]]` is the i-th."""

    def __init__(
        self,
        names: "list[str]",
        signals: "Signals",
        window: int,
        hops: "tuple[int, int]",
        compiler: "Compiler",
        flips: "list[list[str]] | None" = None,
    ) -> None:
        """`flips` has, for each feature, the axes that flip it when their mean is negative."""
        from .panes import Panes

        self.signals = signals
        self.window = bounded(window, 2, MAX_WINDOW, "the window's length in samples")
        self.compiler = compiler
        self._size = 0
        self.panes = Panes(self, hops)
        self._groups: list[tuple[str, Group]] = [("panes", self.panes)]
        self.slots = [self.group(KINDS[kind][0]).slot(kind, channels) for kind, channels in map(parse, names)]
        groups: list[Group | Mirror] = [group for _, group in self._groups]
        if flips:
            from . import mirror

            groups.append(mirror.Mirror(self, [(at, x) for at, own in zip(self.slots, flips) for x in own]))
        self.values = words(self._size)
        self._calls = tuple(call for group in groups for call in group.calls())
        self._groups.clear()  # they only plan

    def measure(self, since: int) -> None:
        """`since` is the samples since the end of the last window measured, or 0 after a gap."""
        if self.signals.stages:
            self.signals.derive()
        self.panes.update(self.signals.head, since)
        walk(self._calls)

    def reserve(self, count: int) -> int:
        """Set aside `count` words of `values`, and return the first."""
        self._size += count
        return self._size - count

    def group(self, name: str) -> "Group":
        """Groups run in the order of their first use: each after those that it builds on."""
        for known_name, known in self._groups:
            if known_name == name:
                return known
        group = _new_group(name, self)
        self._groups.append((name, group))
        return group


def _new_group(name: str, features: FeatureSet) -> "Group":
    """A group's module is imported only now, so that a board holds only those that it needs."""
    if name == "spread":
        from .spread import Spread

        return Spread(features)
    if name == "signs":
        from .signs import Signs

        return Signs(features)
    if name == "shape":
        from .shape import Shape

        return Shape(features)
    if name == "order":
        from .order import Order

        return Order(features)
    from .lags import Lags

    return Lags(features)
