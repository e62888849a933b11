"""Which folder may import which, read from the source without running it."""

import ast
import importlib.util
from pathlib import Path

import pytest

ROOT = Path(__file__).parents[1]
MAY_IMPORT = {
    "edge": {"edge"},
    "firmware_py": {"firmware_py", "edge"},
    "trainer": {"trainer", "edge"},
    "export": {"export", "edge"},
    "interface": {"interface", "trainer", "export", "edge"},
    "wearkit": {"interface"},
}
# Modules of CPython that are also built into MicroPython on a board.
PORTABLE = {
    "array",
    "binascii",
    "collections",
    "errno",
    "gc",
    "io",
    "json",
    "math",
    "os",
    "struct",
    "sys",
    "time",
}
# These start a device's interpreter as scripts, and a script cannot import relatively.
SCRIPTS = {"export/targets/device/pico_main.py", "export/targets/device/unix_main.py"}


def nodes(tree, *, typing):
    """Without `typing`, leaves out what only a type checker reads."""
    yield tree
    guarded = isinstance(tree, ast.If) and ast.unparse(tree.test) == "TYPE_CHECKING"
    for child in tree.orelse if guarded and not typing else ast.iter_child_nodes(tree):
        yield from nodes(child, typing=typing)


def imports(folder, *, typing=True):
    """Each import as its file and the dotted name that it asks for, with any leading dots."""
    found = []
    for path in sorted((ROOT / folder).rglob("*.py")):
        file = path.relative_to(ROOT).as_posix()
        for node in nodes(ast.parse(path.read_bytes()), typing=typing):
            if isinstance(node, ast.Import):
                found += [(file, alias.name) for alias in node.names]
            elif isinstance(node, ast.ImportFrom):
                prefix = "." * node.level + (f"{node.module}." if node.module else "")
                found += [(file, prefix + alias.name) for alias in node.names]
    assert found, f"{folder} has no imports to check"
    return found


def folder_reached(file, name):
    package = ".".join(["wearkit", *Path(file).parts[:-1]]).replace("wearkit.wearkit", "wearkit")
    return importlib.util.resolve_name(name, package).split(".")[1]


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_a_folder_imports_only_the_folders_below_it(folder):
    inside = [(file, name) for file, name in imports(folder) if name.startswith(".")]
    assert [each for each in inside if folder_reached(*each) not in MAY_IMPORT[folder]] == []


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_imports_inside_the_product_are_relative(folder):
    absolute = [(file, name) for file, name in imports(folder) if name.split(".")[0] in MAY_IMPORT]
    assert [(file, name) for file, name in absolute if file not in SCRIPTS] == []


@pytest.mark.parametrize("folder", MAY_IMPORT)
def test_the_product_imports_neither_tests_nor_benchmarks(folder):
    outside = {"tests", "benchmarks", *(path.stem for path in (ROOT / "tests").glob("*.py"))}
    assert [(file, name) for file, name in imports(folder) if name.split(".")[0] in outside] == []


def test_edge_imports_only_what_micropython_and_cpython_both_have():
    foreign = [
        (file, name)
        for file, name in imports("edge", typing=False)
        if not name.startswith(".") and name.split(".")[0] not in PORTABLE
    ]
    assert [(file, name) for file, name in foreign if not file.startswith("edge/phone/")] == []


def test_edge_can_be_carried_under_another_name():
    def climbs_out(file, name):
        return len(name) - len(name.lstrip(".")) > file.count("/")

    assert [each for each in imports("edge") if climbs_out(*each)] == []


def test_the_top_package_holds_only_its_init():
    assert [path.name for path in (ROOT / "wearkit").rglob("*.py")] == ["__init__.py"]
