"""Which folder may import which, read from the source without running it."""

import ast
import functools
import importlib.util
import re
from collections import defaultdict
from graphlib import TopologicalSorter
from pathlib import Path

import pytest

from wearkit.trainer.tasks import TASKS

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
NOT_FOR_BOARDS = ("edge/phone/", "edge/description.py")
# Inside each folder, a part imports only the parts before it.
LAYERS = {
    "edge": "errors description frequency viper event sections model thumb frontend features classifiers "
    "tasks programme falls wearing selftest runtime phone",
    "trainer": "text recordings options host modelfile validation budget classifiers selection tasks "
    "inspection",
    "export": "errors extras mpy requirements formats bundles serving board machines targets bench",
    "interface": "io devices programme sessions reports api cli",
    "interface/cli": "options display tasks commands",
    "trainer/recordings": "pieces recording stretches hints units headers formats columns tracks labels",
}
MOST_LOOSE_FILES = 12
# Each of these holds files of one kind.
OF_ONE_KIND = ("interface/api", "interface/cli/commands")


def nodes(tree, *, typing):
    """Without `typing`, leaves out what only a type checker reads."""
    yield tree
    guarded = isinstance(tree, ast.If) and ast.unparse(tree.test) == "TYPE_CHECKING"
    for child in tree.orelse if guarded and not typing else ast.iter_child_nodes(tree):
        yield from nodes(child, typing=typing)


@functools.cache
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
    assert [(file, name) for file, name in foreign if not file.startswith(NOT_FOR_BOARDS)] == []


def test_edge_can_be_carried_under_another_name():
    def climbs_out(file, name):
        return len(name) - len(name.lstrip(".")) > file.count("/")

    assert [each for each in imports("edge") if climbs_out(*each)] == []


def test_the_top_package_holds_only_its_init():
    assert [path.name for path in (ROOT / "wearkit").rglob("*.py")] == ["__init__.py"]


def module_of(file):
    return file.removesuffix(".py").removesuffix("/__init__")


def links(folder):
    """Each import inside the product, as the paths of the two modules."""
    for file, name in imports(folder):
        if name.startswith("."):
            package = ".".join(["wearkit", *Path(file).parts[:-1]])
            path = importlib.util.resolve_name(name, package).split(".")[1:]
            while not ((place := ROOT.joinpath(*path)).is_dir() or place.with_suffix(".py").is_file()):
                path.pop()
            yield module_of(file), "/".join(path)


def parts_of(folder):
    """The imports between the files and sub-folders of a folder, by their names."""
    graph = defaultdict(set)
    for pair in links(folder):
        if all(each.startswith(f"{folder}/") for each in pair):
            source, target = (each.removeprefix(f"{folder}/").split("/")[0] for each in pair)
            graph[source] |= {target} - {source}
    return graph


def source_folders():
    return sorted({path.parent for top in MAY_IMPORT for path in (ROOT / top).rglob("*.py")})


@pytest.mark.parametrize("folder", LAYERS)
def test_a_part_imports_only_the_parts_before_it(folder):
    order, graph = LAYERS[folder].split(), parts_of(folder)
    folders = {path.parent.name for path in (ROOT / folder).glob("*/__init__.py")}
    assert folders <= set(order) <= folders | {path.stem for path in (ROOT / folder).glob("*.py")}
    later = [(part, other) for at, part in enumerate(order) for other in graph[part] - set(order[:at])]
    assert later == []


def test_no_modules_import_each_other():
    graph = defaultdict(set)
    for source, target in (pair for top in MAY_IMPORT if top != "wearkit" for pair in links(top)):
        graph[source] |= {target} - {source}
    TopologicalSorter(graph).prepare()


def test_no_folders_import_each_other():
    for folder in source_folders():
        if folder.name != "wearkit" and any(folder.glob("*/*.py")):
            TopologicalSorter(parts_of(folder.relative_to(ROOT).as_posix())).prepare()


def test_no_folder_has_many_loose_files():
    counts = {
        folder.relative_to(ROOT).as_posix(): len(list(folder.glob("[!_]*.py"))) for folder in source_folders()
    }
    assert {name for name, count in counts.items() if count > MOST_LOOSE_FILES} == set(OF_ONE_KIND)


def test_only_a_tasks_own_folders_compare_its_name():
    """An event's `type` may be spelt like a task, and anyone may compare that."""

    def compares_a_task(node):
        text = ast.unparse(node) if isinstance(node, ast.Compare) else ""
        return re.search(r"\btask\b", text) and any(f"'{name}'" in text for name in TASKS)

    found = [
        f"{path.relative_to(ROOT)}:{node.lineno}"
        for folder in source_folders()
        if folder.name not in TASKS
        for path in folder.glob("*.py")
        for node in ast.walk(ast.parse(path.read_bytes()))
        if compares_a_task(node)
    ]
    assert found == []


def test_kernels_of_modules_that_a_board_unloads_use_no_globals():
    """MicroPython folds a module's own constants into its code, and looks up every other name at run time."""
    kernels = 0
    for file in [*(ROOT / "edge/classifiers").glob("*.py"), *(ROOT / "edge/features").glob("*.py")]:
        tree = ast.parse(file.read_text())
        constants = set(re.findall(r"^(\w+) = const\(", file.read_text(), re.MULTILINE))
        for function in tree.body:
            if "micropython.viper" in map(ast.unparse, getattr(function, "decorator_list", ())):
                names = [
                    node for line in function.body for node in ast.walk(line) if isinstance(node, ast.Name)
                ]
                own = {node.id for node in names if isinstance(node.ctx, ast.Store)}
                own |= {argument.arg for argument in function.args.args}
                assert {node.id for node in names} <= own | constants | {"int", "range"}, function.name
                kernels += 1
    assert kernels > 4
