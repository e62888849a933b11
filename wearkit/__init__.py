"""Motion recognition for wearables: recordings in, a cost-sized integer model out.

Names load on first use, so that importing `wearkit.edge` or asking for `--help` stays quick.
"""

import importlib
from typing import TYPE_CHECKING, Any

if TYPE_CHECKING:
    from .interface.api import InputError, bench, evaluate, run, train, verify
    from .interface.estimators import ConditionalClassifier, ReliefF

__all__ = ["ConditionalClassifier", "InputError", "ReliefF", "bench", "evaluate", "run", "train", "verify"]


def __getattr__(name: str) -> Any:
    if name not in __all__:
        raise AttributeError(f"module {__name__!r} has no attribute {name!r}")
    module = "estimators" if name in ("ConditionalClassifier", "ReliefF") else "api"
    return getattr(importlib.import_module(f".interface.{module}", __name__), name)


def __dir__() -> list[str]:
    return list(__all__)
