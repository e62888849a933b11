"""The edge kernels as numba machine code."""

import functools
import types
from collections.abc import Callable

import numba
import numpy as np


@functools.cache
def compile_kernel(kernel: Callable[..., int]) -> Callable[..., int]:
    """Compile a kernel's own source. Numba's `int()` would keep an unsigned type, so it is rebound."""
    signed = types.FunctionType(kernel.__code__, {**kernel.__globals__, "int": np.int64}, kernel.__name__)
    compiled: Callable[..., int] = numba.njit(cache=True, nogil=True)(signed)
    return compiled
