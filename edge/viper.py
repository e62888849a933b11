"""Lets a kernel written for viper, MicroPython's machine-code compiler, also run as plain Python.

MicroPython's compiler recognises `micropython.viper`, `const` and the pointer annotations by
name and never looks at these stand-ins. Viper gives every kernel a return type, so those with nothing to
say return 0.

Words in kernel memory are never negative, because `ptr32` loads them unsigned on 64-bit MicroPython
and signed on a board. Signed quantities are stored with a bias.
"""

import sys
from array import array

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Callable, Iterable
    from typing import TypeAlias, TypeVar

    Kernel: TypeAlias = Callable[..., int]
    # A kernel and its four arguments, each an array or an integer under 2**30.
    Call: TypeAlias = tuple[Kernel, object, object, object, object]
    Compiler: TypeAlias = Callable[[Kernel], Kernel]
    ptr8: TypeAlias = array[int]
    ptr16: TypeAlias = array[int]
    ptr32: TypeAlias = array[int]
    K = TypeVar("K")
else:
    ptr8 = ptr16 = ptr32 = array

# Whether this is a Cortex-M board, where `thumb` replaces some kernels: architectures armv6m to armv7emdp.
THUMB = 4 <= getattr(sys.implementation, "_mpy", 0) >> 10 & 15 <= 8 and sys.platform != "linux"
# The bundler names a chip here if the machine code runs on no other.
_ONLY_ON = ""
if _ONLY_ON and _ONLY_ON not in sys.implementation._machine:
    raise ImportError("this wearkit bundle is for an %s. Make one with this board's --board." % _ONLY_ON)
# Scratch words after the plan of a kernel in `thumb`.
SPARE = [0] * 5


def const(value: int) -> int:
    return value


def unchanged(kernel: "K") -> "K":
    """The compiler for targets that run a kernel as it was imported."""
    return kernel


class micropython:
    viper = staticmethod(unchanged)
    native = staticmethod(unchanged)


@micropython.viper
def walk(calls: object) -> int:
    """Make each `Call` of a tuple in turn, and return the last one's result.

    For a Pico, the bundler replaces this with `export/mpy/walk.ll`.
    """
    result = 0
    for kernel, one, two, three, four in calls:  # type: ignore[attr-defined]
        result = int(kernel(one, two, three, four))
    return result


def halfwords(count: int) -> "ptr16":
    return array("H", bytes(2 * count))


def words(count: int) -> "ptr32":
    return array("i", bytes(4 * count))


def table(entries: "Iterable[int]") -> "ptr32":
    """A plan: the addresses and sizes that let one call of a kernel serve every channel."""
    return array("i", entries)
