"""Prepares a module's text for mpy-cross. No name, line number or behaviour changes.

MicroPython searches a dictionary to its end before it gives up on a name. So on a Pico it takes about 2 µs to
find an attribute or a global, 12 µs to find a method, which is not in the instance, and 22 µs to find a
built-in function, which is not in the module. The prepared text stores them where the search begins.
"""

import ast

_KNOWN_TO_COMPILER = ("const", "micropython", "ptr8", "ptr16", "ptr32")
_BUILT_INS = {"abs", "len", "max", "min", "super"}
_MOST_PARAMETERS = 4  # with `self`. A stored method with more allocates memory for each call.
# A stored method's call takes more of the stack, and an event's way to the listener has none to spare on a
# Pico. So methods are stored only in these folders, and not those that pass an event on.
_FOLDERS = {"frontend", "features", "classifiers", "exercise"}


def prepared(path: str, text: bytes) -> bytes:
    """The text with its quicker lookups, and without the names that only CPython and mypy need.

    It is edited in place, since with the brackets that `ast.unparse` adds, `a, b = c, d` would allocate.
    """
    tree, lines = ast.parse(text), text.split(b"\n")
    for node in tree.body:
        if b"TYPE_CHECKING" in lines[node.lineno - 1]:
            _replace(lines, node, "")
        elif isinstance(node, ast.ImportFrom) and node.module in ("viper", "edge.viper"):
            node.names = [alias for alias in node.names if alias.name not in _KNOWN_TO_COMPILER]
            _replace(lines, node, ast.unparse(node) if node.names else "")
        elif isinstance(node, ast.ClassDef) and _FOLDERS.intersection(path.split("/")):
            _store_methods(lines, node)
    return b"\n".join(lines) + "".join(f"\n{name} = {name}" for name in _built_ins(tree)).encode()


def _replace(lines: list[bytes], node: ast.stmt, text: str) -> None:
    place = slice(node.lineno - 1, node.end_lineno)
    lines[place] = [text.encode()] + [b""] * (len(lines[place]) - 1)


def _store_methods(lines: list[bytes], kind: ast.ClassDef) -> None:
    """Adds `self.name = self.name` to a line of `__init__`. That finds a subclass's method, if it has one."""
    methods = {node.name: node for node in kind.body if isinstance(node, ast.FunctionDef)}
    passing = _passing_events_on(methods)
    stores = "".join(
        f"self.{name} = self.{name}; "
        for name, node in methods.items()
        if not (name.endswith("__") or name in passing or node.decorator_list)
        and len(node.args.args) <= _MOST_PARAMETERS
    )
    for node in methods["__init__"].body if "__init__" in methods else ():
        if isinstance(node, ast.Assign | ast.AnnAssign):
            line = lines[node.lineno - 1]
            lines[node.lineno - 1] = line[: node.col_offset] + stores.encode() + line[node.col_offset :]
            return


def _passing_events_on(methods: dict[str, ast.FunctionDef]) -> set[str]:
    """A listener's name begins with `on_`. These are the listeners, and the methods that lead to one."""
    uses = {
        name: {each.attr for each in ast.walk(node) if isinstance(each, ast.Attribute)}
        for name, node in methods.items()
    }
    found = {name for name in set(methods).union(*uses.values()) if name.lstrip("_").startswith("on_")}
    while more := {name for name, used in uses.items() if used & found} - found:
        found |= more
    return found


def _built_ins(tree: ast.Module) -> list[str]:
    return sorted(_BUILT_INS & {node.id for node in ast.walk(tree) if isinstance(node, ast.Name)})
