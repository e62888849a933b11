"""`bundle`, of the Python API."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ..edge.errors import require
from ..trainer.options import Frequency, choose, frequency
from .files import PathLike, check_output, open_model, write_together

_MANIFEST = ".wearkit-bundle"


def bundle(
    model: PathLike | None,
    output: PathLike,
    *,
    target: str,
    board: str | None = None,
    settings: Mapping[str, object] | None = None,
    frequency_hz: Frequency | None = None,
    health_group: int | None = None,
) -> dict[str, Any]:
    """Write a folder with all that a target needs to run a model."""
    from ..export.band import bundle as band
    from ..export.band.config import configuration

    choose("the target", target, ["wristband"])
    file = None if model is None else open_model(model)
    chosen = frequency(frequency_hz, health_group)
    config = configuration(board or "pico", settings or {})
    files = band.files(file.device_bytes if file else None, config, chosen)
    files["package.json"] = band.package_json(files, config)
    _write_folder(Path(output), files)
    return {
        "output": str(output),
        "target": target,
        "files": sorted(files),
        "bytes": sum(map(len, files.values())),
    }


def _write_folder(folder: Path, files: Mapping[str, bytes]) -> None:
    """It replaces an earlier bundle's files, and no others."""
    check_output(folder / _MANIFEST)
    try:
        earlier = set(map(str, json.loads((folder / _MANIFEST).read_text())))
    except (OSError, ValueError, TypeError):
        earlier = set()
    for name in sorted(files.keys() - earlier):
        require(
            not (folder / name).exists(),
            f"{folder / name}: is not from a bundle, and would be overwritten. Choose another folder.",
        )
    write_together(
        {
            folder / _MANIFEST: json.dumps(sorted(files)).encode(),
            **{folder / name: data for name, data in files.items()},
        }
    )
    for stale in (folder / name for name in earlier - files.keys()):
        if stale.is_file() and stale.resolve().is_relative_to(folder.resolve()):
            stale.unlink()
