"""Finds the kernels in a module's source, with the values of the constants that they may use."""

import ast
import functools
import posixpath
from collections.abc import Mapping

from .kernel_ir import translate
from .machine_code import snippet


def translated(name: str, modules: Mapping[str, bytes]) -> tuple[str, ...]:
    """Each viper function of the module at this path, as LLVM IR that MicroPython can call."""
    known = constants(name, modules)
    return tuple(
        snippet("walk") if node.name == "walk" else _callable(node, known)
        for node in _parsed(modules[name])
        if isinstance(node, ast.FunctionDef) and "micropython.viper" in map(ast.unparse, node.decorator_list)
    )


def _callable(kernel: ast.FunctionDef, known: Mapping[str, int]) -> str:
    body, count = translate(kernel, known), len(kernel.args.args)
    called = "dividing_kernel" if "@floor_divide" in body else "kernel"
    return snippet("entry", count=count, signature=count << 17 | count << 1, kernel=called) + body


def constants(name: str, modules: Mapping[str, bytes]) -> dict[str, int]:
    """The module's `const()`s, and those that it imports from the other modules."""
    found: dict[str, int] = {}
    for node in _parsed(modules[name]):
        match node:
            case ast.Assign([ast.Name(target)], ast.Call(ast.Name("const"), [value])):
                found[target] = eval(ast.unparse(value), {"__builtins__": {}}, dict(found))
            case ast.ImportFrom(str(module), names, level) if level and any(x.name.isupper() for x in names):
                path = posixpath.normpath(posixpath.join(name, *[".."] * level, *module.split(".")))
                for other in {f"{path}.py", f"{path}/__init__.py"} & modules.keys():
                    theirs = constants(other, modules)
                    found |= {x.asname or x.name: theirs[x.name] for x in names if x.name in theirs}
    return found


@functools.cache
def _parsed(text: bytes) -> list[ast.stmt]:
    return ast.parse(text).body
