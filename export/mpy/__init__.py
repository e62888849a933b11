"""Collects the runtime's sources for MicroPython, and compiles them to `.mpy` files."""

import functools
import subprocess
import tempfile
from collections.abc import Mapping
from pathlib import Path

from ... import edge
from ...edge.errors import InputError
from . import kernels, machine_code, mpy_file, source
from .errors import UnsupportedError


def edge_sources() -> dict[str, bytes]:
    """Every module that MicroPython can run, by its path inside `edge`."""
    found = sources(Path(edge.__file__).parent)
    return {name: text for name, text in found.items() if not name.startswith(("phone/", "description.py"))}


def sources(folder: Path) -> dict[str, bytes]:
    return {path.relative_to(folder).as_posix(): path.read_bytes() for path in sorted(folder.rglob("*.py"))}


def compile_modules(modules: Mapping[str, bytes], architecture: str) -> dict[str, bytes]:
    """Each `NAME.py` as `NAME.mpy`, with machine code for an mpy-cross architecture such as `armv6m`.

    Thumb assembly is left out for the architectures that cannot run it.
    """
    return {
        name.removesuffix(".py") + ".mpy": _module(name, modules, architecture)
        for name in modules
        if architecture.startswith(("armv6m", "armv7")) or "thumb" not in name.split("/")
    }


def _module(name: str, modules: Mapping[str, bytes], architecture: str) -> bytes:
    chip = machine_code.ONLY_ON.get(architecture, "")
    text = modules[name].replace(b'\n_ONLY_ON = ""', f'\n_ONLY_ON = "{chip}"'.encode())  # in edge/viper.py
    compiled = _compile(name, text, architecture)
    if architecture not in machine_code.PROCESSORS or b"@micropython.viper" not in text:
        return compiled
    try:
        return _with_llvm_code(compiled, kernels.translated(name, modules), architecture)
    except UnsupportedError as error:
        raise InputError(f"LLVM cannot compile {name} for {architecture}: {error}") from error


@functools.cache
def _with_llvm_code(compiled: bytes, own: tuple[str, ...], architecture: str) -> bytes:
    module = mpy_file.Module(compiled)
    return module.with_code([machine_code.compile_function(each, module.table, architecture) for each in own])


@functools.cache
def _compile(name: str, text: bytes, architecture: str) -> bytes:
    import mpy_cross

    try:
        text = source.prepared(name, text)
    except SyntaxError as error:
        raise InputError(f"mpy-cross cannot compile {name} for {architecture}: {error!r}") from error
    with tempfile.TemporaryDirectory() as folder:
        given, compiled = Path(folder, "module.py"), Path(folder, "module.mpy")
        given.write_bytes(text)
        # -O2 keeps the line numbers, for tracebacks.
        arguments = [f"-march={architecture}", "-O2", "-s", name, "-o", str(compiled), str(given)]
        process = mpy_cross.run(*arguments, stdout=subprocess.PIPE, stderr=subprocess.STDOUT)
        messages = process.communicate()[0].decode(errors="replace").strip()
        if process.returncode:
            raise InputError(f"mpy-cross cannot compile {name} for {architecture}: {messages}")
        return compiled.read_bytes()
