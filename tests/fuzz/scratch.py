"""For the parsers that take a path."""

import contextlib
import tempfile
import warnings
from pathlib import Path


@contextlib.contextmanager
def file_of(data, name):
    """A warning from numpy would reach the user's terminal, so it is a fault too."""
    with tempfile.TemporaryDirectory() as folder, warnings.catch_warnings():
        warnings.simplefilter("error", RuntimeWarning)
        warnings.simplefilter("error", UserWarning)
        path = Path(folder, name)
        path.write_bytes(data)
        yield path
