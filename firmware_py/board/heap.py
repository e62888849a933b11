"""Keeps a small heap from fragmenting."""

import gc

from micropython import const

_GARBAGE_BYTES = const(12288)


def tidy() -> None:
    """Collects now, and from now on early and often enough to keep the heap in one piece."""
    gc.collect()
    gc.threshold(min(_GARBAGE_BYTES, gc.mem_free() // 4))
