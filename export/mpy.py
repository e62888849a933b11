"""The runtime as files for MicroPython: its sources, and those compiled to `.mpy`."""

import functools
import importlib.util
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from .. import edge
from ..edge.errors import InputError


def edge_sources() -> dict[str, bytes]:
    """Every module that MicroPython can run, by its path inside `edge`."""
    return {name: text for name, text in sources(Path(edge.__file__).parent).items() if name[:6] != "phone/"}


def sources(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.py"))}


def compile_modules(modules: Mapping[str, bytes], architecture: str) -> dict[str, bytes]:
    """Each `NAME.py` as `NAME.mpy`, with machine code for an mpy-cross architecture such as `armv6m`.

    Thumb assembly is left out for the architectures that cannot run it.
    """
    if importlib.util.find_spec("mpy_cross") is None:
        raise InputError('mpy-cross is not installed. In a clone of wearkit, run: pip install ".[pico]"')
    return {
        name.removesuffix(".py") + ".mpy": _compile(name, text, architecture)
        for name, text in modules.items()
        if architecture.startswith(("armv6m", "armv7")) or "thumb" not in name.split("/")
    }


@functools.cache
def _compile(name: str, text: bytes, architecture: str) -> bytes:
    import mpy_cross

    with tempfile.TemporaryDirectory() as folder:
        source, compiled = Path(folder, "module.py"), Path(folder, "module.mpy")
        source.write_bytes(text)
        arguments = [f"-march={architecture}", "-s", name, "-o", str(compiled), str(source)]
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        messages = process.communicate()[0].decode(errors="replace").strip()
        if process.returncode:
            raise InputError(f"mpy-cross cannot compile {name} for {architecture}: {messages}")
        return compiled.read_bytes()
