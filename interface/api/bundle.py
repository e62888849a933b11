"""Packs a model with the code that runs it on a wristband, a phone or the web."""

import json
from collections.abc import Mapping
from pathlib import Path
from typing import Any

from ...edge.errors import InputError, require
from ...trainer.options import Frequency, choose, frequency
from ..io.files import PathLike, check_output, open_model, write_together
from ..programme.fitting import for_device

_MANIFEST = ".wearkit-bundle"


def bundle(
    model: PathLike | None,
    output: PathLike,
    *,
    target: str,
    board: str | None = None,
    settings: Mapping[str, object] | None = None,
    name: str | None = None,
    backend: str | None = None,
    runtime: PathLike | None = None,
    frequency_hz: Frequency | None = None,
    health_group: int | None = None,
    programme: PathLike | None = None,
    falls: bool = False,
) -> dict[str, Any]:
    """Write a folder with everything that a wristband, a phone app or the web app needs to run a model.

    Parameters
    ----------
    model
        The `.wkm` model file. With None, a wristband or web bundle can only record.
    output
        The folder to write. An earlier bundle's files there are replaced, and other files are left alone.
    target
        `"wristband"`, `"phone"` or `"web"`.
    board
        The wristband's board: `"pico"` (the default), `"pico2"`, `"esp32"`, `"esp32-s3"`, `"esp32-c3"`,
        `"m5stickc-plus2"` or `"waveshare-s3-touch-1.28"`.
    settings
        The wristband's pins and settings, such as `{"sda": 8, "link": "ble"}`.
    name
        The name of a phone bundle's Python package. By default, `wearkit_` and the model file's name.
    backend
        `"tflite"` or `"onnx"`, to have a phone run the exported graph instead of wearkit's own runtime.
    runtime
        For the web, a folder with a local copy of MicroPython for WebAssembly, to use instead of a download.
    frequency_hz
        Decisions a second, in place of an activity model's own: one value, or a pair for dynamic and static
        activity.
    health_group
        Sets that pair to 0.1 and 0.03 Hz (group 1), 0.2 and 0.05 Hz (2), or 0.5 and 0.1 Hz (3). Give this or
        `frequency_hz`, not both.
    programme
        A programme file to guide the wearer through. Its health group sets the frequency, so give neither
        `frequency_hz` nor `health_group` with it.
    falls
        Also watch for falls, and give an `alert` event with the label `impact` for each. A programme always
        does.

    Returns
    -------
    dict
        `output`, `target`, the names of the `files`, and their total size in `bytes`.

    Raises
    ------
    InputError
        If an option belongs to another target, the target cannot run the model, or a file that is not from a
        bundle would be overwritten.

    Examples
    --------
    >>> wearkit.bundle("model.wkm", "band", target="wristband", board="esp32", settings={"sda": 21})
    """
    choose("the target", target, ["wristband", "phone", "web"])
    for option, value, own in (
        ("--board", board, "wristband"),
        ("--set", settings, "wristband"),
        ("--name", name, "phone"),
        ("--backend", backend, "phone"),
        ("--runtime", runtime, "web"),
    ):
        require(not value or target == own, f"{option} is for --target {own}.")
    chosen = frequency(frequency_hz, health_group)
    model_bytes = for_device(model, programme, chosen, falls)
    if target == "wristband":
        from ...export.bundles import wristband as band
        from ...export.bundles.wristband.config import configuration

        config = configuration(board or "pico", settings or {})
        files = band.files(model_bytes, config, chosen)
        files["package.json"] = band.package_json(files, config)
    elif target == "phone":
        from ...export.bundles import phone

        if model is None or model_bytes is None:
            raise InputError("a phone bundle needs a model. To record with a phone, use --target web.")
        choose("the back end", backend, phone.BACKENDS)
        files = phone.files(model_bytes, name or phone.package_name(Path(model).stem), backend, chosen)
    else:
        from ...export.bundles import web
        from ..programme.capabilities import capabilities

        supported = None if model is None else capabilities(open_model(model))
        files = web.files(model_bytes, chosen, None if runtime is None else Path(runtime), supported)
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
