import pytest

from wearkit.edge import InputError
from wearkit.export import mpy
from wearkit.export.errors import TargetError
from wearkit.export.targets import pico
from wearkit.export.targets.job import note


@pytest.mark.parametrize("architecture", ["armv6m", "armv7emsp", "xtensawin", "rv32imc"])
def test_the_runtime_compiles_for_common_boards(architecture):
    modules = mpy.compile_modules(mpy.edge_sources(), architecture)
    assert {"__init__.mpy", "features/panes.mpy"} <= set(modules)
    assert all(content[:2] == b"M\x06" for content in modules.values())


def test_phone_glue_is_left_out(monkeypatch):
    monkeypatch.setattr(mpy, "sources", lambda _: {"phone/source.py": b"", "runtime.py": b""})
    assert list(mpy.edge_sources()) == ["runtime.py"]


def test_a_module_that_does_not_compile_is_named():
    with pytest.raises(InputError, match=r"(?s)broken\.py.*SyntaxError"):
        mpy.compile_modules({"broken.py": b"def ("}, "armv6m")


@pytest.mark.needs("pico")
def test_code_for_one_chip_refuses_to_load_on_another(monkeypatch):
    monkeypatch.setitem(mpy.machine_code.ONLY_ON, "armv6m", "RP2350")
    with pytest.raises(TargetError, match=r"is for an RP2350.*--board"):
        pico.execute(note({"script": "profile"}), print)


SHAPES = b"""TYPE_CHECKING = False
if TYPE_CHECKING:
    import absent


class Shape:
    def __init__(self):
        self.sides = []

    def count(self):
        return len(self.sides)

    def fail(self):
        raise ValueError

    def grow(self):
        self._tell()

    def _tell(self):
        self.on_change()


class Square(Shape):
    def count(self):
        return max(4, super().count())
"""


def test_quicker_lookups_change_no_behaviour_name_or_line():
    names = {}
    exec(compile(mpy.source.prepared("features/shapes.py", SHAPES), "shapes.py", "exec"), names)
    square = names["Square"]()
    assert {"len", "max"} <= names.keys() and vars(square).keys() == {"sides", "count", "fail"}
    assert (names["Shape"]().count(), square.count()) == (0, 4)
    with pytest.raises(ValueError) as caught:
        square.fail()
    assert (caught.traceback[-1].name, caught.tb.tb_next.tb_lineno) == ("fail", 14)
