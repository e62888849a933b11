"""LLVM's code for a kernel does what its source does. It runs on Unicorn, an emulator of bare processors.

This needs no firmware, and covers the Pico 2's code. The Pico tests cover how MicroPython calls the code.
"""

import ast
import collections
import copy
import functools
import io
import itertools
import struct
from array import array
from pathlib import Path

import models
import pytest
import unicorn
from unicorn import arm_const

from wearkit.edge import InputError, Runtime, load
from wearkit.edge.model import read
from wearkit.export import mpy
from wearkit.export.mpy import kernels, machine_code, mpy_file
from wearkit.export.mpy.errors import UnsupportedError

RELEASED = Path(__file__).parents[1] / "released" / "1"
RAM, CODE, ARGUMENTS, ARRAYS, STACK = (0x20000000 + at for at in (0, 0x100, 0x2000, 0x2100, 0x100000))
EXIT = RAM + 0x80
DIVIDEND, DIVISOR, SIGNED_DIVIDEND, SIGNED_DIVISOR, QUOTIENT, REMAINDER, STATUS = range(0x60, 0x7C, 4)


@pytest.fixture(params=machine_code.PROCESSORS)
def architecture(request):
    return request.param


class Divider:
    """The RP2040's, as section 2.3.1.5 of its datasheet and the list of SIO registers describe it."""

    def __init__(self):
        self.words = dict.fromkeys((DIVIDEND, DIVISOR, QUOTIENT, REMAINDER), 0)
        self.is_dirty, self.busy = False, 0

    def read(self, _, offset, *__):
        if offset == STATUS:
            self.busy = max(self.busy - 1, 0)
            return 2 * self.is_dirty + (not self.busy)
        if offset == QUOTIENT:
            self.is_dirty = False
        return 0xDEAD if self.busy and offset >= QUOTIENT else self.words[offset]

    def write(self, _, offset, __, value, ___):
        self.is_dirty, self.busy = True, 2 * (offset < QUOTIENT)
        is_signed = offset in (SIGNED_DIVIDEND, SIGNED_DIVISOR)
        self.words[offset - 8 * is_signed] = value % 2**32
        one, other = (self.words[at] - is_signed * (self.words[at] >> 31 << 32) for at in (DIVIDEND, DIVISOR))
        if offset < QUOTIENT and other:
            quotient = abs(one) // abs(other) * (1 if (one < 0) == (other < 0) else -1)
            self.words |= {QUOTIENT: quotient % 2**32, REMAINDER: (one - quotient * other) % 2**32}


def run(function_ir, architecture, arguments, divider=None):
    """The result, and the arguments as the code leaves them. Arrays are passed by their addresses."""
    processor = unicorn.Uc(unicorn.UC_ARCH_ARM, unicorn.UC_MODE_THUMB | unicorn.UC_MODE_MCLASS)
    processor.mem_map(RAM, STACK - RAM)
    if architecture == "armv6m":
        divider = divider or Divider()
        processor.mmio_map(0xD0000000, 4096, divider.read, None, divider.write, None)
    processor.mem_write(RAM, struct.pack("<4I", RAM, RAM, RAM, RAM))  # stands for the function and its module
    processor.mem_write(CODE, compiled(function_ir, architecture))
    words, end = [], ARRAYS
    for each in arguments:
        words.append(end if isinstance(each, array) else each)
        if isinstance(each, array):
            processor.mem_write(end, each.tobytes())
            end += 4 * len(each)
    processor.mem_write(ARGUMENTS, array("i", [2 * word + 1 for word in words]).tobytes())
    registers = {"R0": RAM, "R1": len(words), "R2": 0, "R3": ARGUMENTS, "SP": STACK, "LR": EXIT + 1}
    for name, value in registers.items():
        processor.reg_write(getattr(arm_const, f"UC_ARM_REG_{name}"), value)
    processor.emu_start(CODE + 1, EXIT)
    (result,) = struct.unpack("<i", struct.pack("<I", processor.reg_read(arm_const.UC_ARM_REG_R0)))
    return result >> 1, [
        array(x.typecode, bytes(processor.mem_read(at, len(x) * x.itemsize))) if isinstance(x, array) else x
        for at, x in zip(words, arguments, strict=True)
    ]


@functools.cache
def compiled(function_ir, architecture):
    return machine_code.compile_function(function_ir, 0, architecture)


def both_forms(body):
    source = f"@micropython.viper\ndef kernel(a: int, b: int) -> int:\n    {body}\n"
    names = {}
    exec(source.partition("\n")[2], names)
    return names["kernel"], kernels.translated("k.py", {"k.py": source.encode()})[0]


@pytest.mark.parametrize(
    "body",
    [
        "return a // b",
        "return a % b",
        "return a // 8 + 100 * (a % 8) + a // -3",
        "return (a and b) + (a - 7 or -b) + (not a) + ~b + int(-7 < a <= b)",
        "return (a >> (b & 15)) ^ (a & 255) << 3 | b if a != b else -a",
        "t = 0\n    for i in range(b & 15, -3, -2):\n        t = 3 * t + i\n        i = 0\n    return t + i",
        "t = 0\n    for i in range(b & 15):\n        b = 0\n        if i == 2:\n            continue\n"
        "        while True:\n            t += i\n            if t >= a & 7 or not i:\n"
        "                break\n    return t",
    ],
)
def test_the_language_means_what_it_means_in_python(architecture, body):
    kernel, function_ir = both_forms(body)
    for pair in itertools.product([0, 7, -7, 21, 2**28 + 5, -(2**28)], [1, 7, -7, 2, -(2**27)]):
        assert run(function_ir, architecture, pair)[0] == kernel(*pair), pair


def test_a_division_that_a_kernel_interrupts_keeps_its_result():
    divider = Divider()
    divider.write(None, DIVIDEND, 4, 47, None)
    divider.write(None, DIVISOR, 4, 5, None)
    divider.busy = 0  # entering an interrupt takes longer than a division
    assert run(both_forms("return a // b")[1], "armv6m", (100, 7), divider)[0] == 14
    assert (divider.is_dirty, list(divider.words.values())) == (True, [47, 5, 9, 2])


def test_what_is_not_integer_arithmetic_is_refused(architecture):
    source = b"@micropython.viper\ndef kernel(a: int) -> int:\n    return int(abs(a))\n"
    with pytest.raises(InputError, match=r"k\.py.*`abs\(a\)`"):
        mpy.compile_modules({"k.py": source}, architecture)


@functools.cache
def calls_of_real_models():
    """A few calls of each kernel, spread over a stream, with what the source made of them."""
    calls, counts = collections.defaultdict(list), collections.Counter()

    def recording(kernel):
        def call(*arguments):
            counts[kernel] += 1
            if counts[kernel].bit_count() > 1:
                return kernel(*arguments)
            if len({id(x) for x in arguments if isinstance(x, array)}) < sum(
                isinstance(x, array) for x in arguments
            ):
                return kernel(*arguments)
            before = copy.deepcopy(arguments)
            result = kernel(*arguments)
            calls[kernel].append((before, (result, copy.deepcopy(list(arguments)))))
            return result

        return call

    features = models.every_kind(["acc_x", "acc_norm", "lin_norm", "acc_up"])
    built = [
        models.build(kind, features=features, filters=[("median", 5), ("average", 3)])
        for kind in ("rbf", "points")
    ]
    for model in [
        *map(load, map(str, sorted(RELEASED.glob("*.wkm")))),
        *(read(io.BytesIO(each)) for each in built),
    ]:
        frames = model.arrays["test"]
        count = len(frames) // len(model.inputs)
        runtime = Runtime(model, lambda _: None, compiler=recording)
        runtime.push(frames, count)
        runtime.push_timed(frames, array("i", [9000, 31000]) * count, count)
    return calls


def test_the_runtimes_kernels_equal_their_source(architecture):
    sources, calls = mpy.edge_sources(), calls_of_real_models()
    assert len(calls) > 40
    for kernel, own in calls.items():
        path = Path(kernel.__code__.co_filename).as_posix().rpartition("/edge/")[2]
        names = [x.name for x in ast.parse(sources[path]).body if "@micropython.viper" in ast.unparse(x)[:20]]
        function_ir = kernels.translated(path, sources)[names.index(kernel.__name__)]
        for arguments, expected in own:
            assert run(function_ir, architecture, arguments) == expected, kernel.__name__


def test_every_kernel_gets_llvms_code(architecture):
    sources, count = mpy.edge_sources(), 0
    for name, content in mpy.compile_modules(sources, architecture).items():
        own = kernels.translated(name.removesuffix("mpy") + "py", sources)
        if not own:
            continue
        module = mpy_file.Module(content)
        for (_, end), function_ir in zip(module.vipers, own, strict=True):
            assert content[:end].endswith(
                machine_code.compile_function(function_ir, module.table, architecture)
            )
            count += 1
    assert count > 60


def test_a_format_of_module_that_llvms_code_does_not_fit_is_refused(architecture, monkeypatch):
    source = {"new.py": b"@micropython.viper\ndef kernel(a: int) -> int:\n    return a * 77\n"}
    monkeypatch.setattr(mpy_file, "VERSION", (6, 2))
    with pytest.raises(InputError, match=r"LLVM cannot compile new\.py.*version 6\.3.*pip install"):
        mpy.compile_modules(source, architecture)


def test_code_that_needs_a_linker_is_refused(architecture):
    function_ir = "declare i32 @other()\ndefine i32 @entry() {\n%a = call i32 @other()\nret i32 %a\n}\n"
    with pytest.raises(UnsupportedError, match="needs a linker"):
        machine_code.compile_function(function_ir, 0, architecture)
