"""The streaming runtime: push samples in, get events out. Runs on CPython and on MicroPython."""

from .errors import InputError
from .model import load
from .runtime import Runtime, self_test

__all__ = ["InputError", "Runtime", "load", "self_test"]
