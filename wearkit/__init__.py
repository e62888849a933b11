"""Motion recognition for wearables: recordings in, a cost-sized integer model out.

Names load on first use, so that importing `wearkit.edge` or asking for `--help` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .interface.api import InputError, bench, evaluate, run, train, verify
    from .interface.bundling import bundle
    from .interface.converting import convert
    from .interface.estimators import ConditionalClassifier, ReliefF
    from .interface.exporting import export_model
    from .interface.inspecting import inspect
    from .interface.living import live
    from .interface.programme.planning import plan
    from .interface.recording import record
    from .interface.sessions.reporting import report
    from .interface.sweeping import sweep
    from .interface.wristband import calibrate, flash, monitor, pull

__all__ = [
    "ConditionalClassifier",
    "InputError",
    "ReliefF",
    "bench",
    "bundle",
    "calibrate",
    "convert",
    "evaluate",
    "export_model",
    "flash",
    "inspect",
    "live",
    "monitor",
    "plan",
    "pull",
    "record",
    "report",
    "run",
    "sweep",
    "train",
    "verify",
]

# The module of `interface` for each name that is not in `api`.
_HOMES = {
    "ConditionalClassifier": "estimators",
    "ReliefF": "estimators",
    "bundle": "bundling",
    "convert": "converting",
    "live": "living",
    "plan": "programme.planning",
    "record": "recording",
    "sweep": "sweeping",
    "report": "sessions.reporting",
    **dict.fromkeys(("calibrate", "flash", "monitor", "pull"), "wristband"),
    "export_model": "exporting",
    "inspect": "inspecting",
}


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    return getattr(importlib.import_module(f".interface.{_HOMES.get(name, 'api')}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
