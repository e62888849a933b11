"""Keeps a small heap from fragmenting."""

import gc


def collect_garbage() -> None:
    """Collects now, and from now on early and often enough to keep the heap in one piece."""
    gc.collect()
    gc.threshold(gc.mem_free() // 4)
