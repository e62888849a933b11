"""Builds a wristband's files: the launcher, and a package with the firmware, the runtime and the model."""

import json
from collections.abc import Mapping
from typing import Any

from ....edge.errors import InputError, require
from ....edge.model import Model
from ....edge.tasks import task_class
from ... import mpy
from ...requirements import checked_model, edge_modules, one_unit
from .config import BLUETOOTH, FIRMWARE

PACKAGE = "wearkit_band"

Frequency = float | tuple[float, float] | None
# The chip's own clock is off by up to 1%.
_RATE_ERROR = 0.025
_REST_AFTER_S = 60
_FALL_S = 30  # from a jolt until the fall alert has decided
_BLOCK = 4096
_INLINE_BYTES = 128
_SPARE_BLOCKS = 24  # for folders, and for littlefs to move in


def unsuitable(model: Model) -> str | None:
    """Why this model cannot run on a band."""
    if reason := one_unit(model):
        return reason
    rate_hz = model.rate_hz
    if not 4 <= rate_hz <= 250 or abs(1000 / round(1000 / rate_hz) / rate_hz - 1) > _RATE_ERROR:
        return f"a band cannot sample at the model's {rate_hz} Hz. Train it with --rate 25, 50 or 100."
    return None


def files(
    model_bytes: bytes | None, config: Mapping[str, Any], frequency_hz: Frequency = None
) -> dict[str, bytes]:
    """By path. Without a model it can only record and calibrate. Without an architecture it stays source."""
    require(
        config["key"] or config["link"] != "paired",
        "link=paired needs a key for the phone. Add --set key= and 32 random hexadecimal digits.",
    )
    data, model = {}, None
    if model_bytes:
        model, data["model.wkm"] = checked_model(model_bytes, frequency_hz)
        if reason := unsuitable(model):
            raise InputError(reason)
    firmware = mpy.sources(FIRMWARE)
    launcher = firmware.pop("launcher.py")
    if config["link"] == "usb":
        del firmware["wireless.py"]
    if config["link"] not in BLUETOOTH:
        firmware = {name: text for name, text in firmware.items() if not name.startswith("radio/")}
    if not (model and "programme" in model.spec):
        del firmware["coach.py"]
        if not (model and "falls" in model.spec):
            del firmware["alarm.py"]
    modules = {"__init__.py": b""}
    modules |= {f"edge/{name}": text for name, text in edge_modules(model).items()}
    # The firmware's own needs. Whether its sensor has to be resampled shows only on the band.
    for name in ("event.py", "frontend/__init__.py", "frontend/resample.py"):
        modules[f"edge/{name}"] = mpy.edge_sources()[name]
    modules |= {f"firmware_py/{name}": text for name, text in firmware.items()}
    if config["architecture"]:
        modules = mpy.compile_modules(modules, config["architecture"])
    data["config.json"] = json.dumps(
        {
            **config,
            "model": bool(model),
            "frequency_hz": frequency_hz,
            "rest_after_s": rest_after_s(model, config["rest_after_s"]),
            "turn_ms": _turn_ms(model, config),
            "update_bytes": _BLOCK * (blocks_for(modules | data, _BLOCK) + 1),
        }
    ).encode()
    return {
        "main.py": launcher,
        **{f"{PACKAGE}/{name}": content for name, content in (modules | data).items()},
    }


def blocks_for(bundle: Mapping[str, bytes], block_bytes: int) -> int:
    """How many have to be free to install it. The shortest files lie in their folder's blocks."""
    sizes = [len(content) for content in bundle.values() if len(content) > _INLINE_BYTES]
    folders = {name.rpartition("/")[0] for name in bundle}
    return max(_SPARE_BLOCKS, 2 * len(folders) + 6) + sum(-(-size // block_bytes) for size in sizes)


def rest_after_s(model: Model | None, asked_s: int | None) -> int:
    """Only a model of sets can spare the moment of waking. No other rests unasked, or beside an alert."""
    if model is None:
        return 0
    has_alerts = "falls" in model.spec or "programme" in model.spec
    if not hasattr(task_class(model), "on_set"):
        return 0 if has_alerts else asked_s or 0
    if asked_s is None:
        return _REST_AFTER_S
    return max(asked_s, _FALL_S) if asked_s and has_alerts else asked_s


def _turn_ms(model: Model | None, config: Mapping[str, Any]) -> int:
    """Fewer turns of the loop save the battery. But a programme's cues and a gate must not wait, nor must an
    ESP32's button, which cannot wake it.
    """
    is_patient = model and rest_after_s(model, None) and not {"gate", "programme"} & set(model.spec)
    return 500 if is_patient and (config["architecture"] or "").startswith("arm") else 250


def package_json(bundle: Mapping[str, bytes], config: Mapping[str, Any]) -> bytes:
    """For `mpremote mip install`. It leaves out main.py, which must not replace a user's own unasked."""
    urls = [[name, name] for name in bundle if name.startswith(PACKAGE)]
    needs = [["aioble", "latest"]] if config["link"] in BLUETOOTH else []
    return json.dumps({"urls": urls, "deps": needs, "version": "1"}, indent=1).encode()
