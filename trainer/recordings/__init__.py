"""Finding and reading recordings."""

from collections.abc import Callable, Iterable
from pathlib import Path

from ...edge.errors import InputError
from .hints import Hints
from .plain import read_plain
from .recording import Recording

__all__ = ["Hints", "Recording", "read_recordings"]


def read_recordings(paths: Iterable[Path], hints: Hints, warn: Callable[[str], None]) -> list[Recording]:
    """Read files, and the CSV files anywhere in folders. A file named twice is read once."""
    files: dict[Path, Path] = {}
    for path in paths:
        if not path.exists():
            raise InputError(f"{path}: there is no such file or folder.")
        found = [path]
        if path.is_dir():
            found = sorted(
                file
                for file in path.rglob("*")
                if file.name.lower().endswith((".csv", ".csv.gz")) and not file.name.startswith(".")
            )
            if not found:
                raise InputError(f"{path}: this folder holds no .csv or .csv.gz recording.")
        for file in found:
            files.setdefault(file.resolve(), file)
    return [read_plain(file) for file in files.values()]
