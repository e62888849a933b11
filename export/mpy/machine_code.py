"""Compiles a kernel with LLVM for a Pico's processor. The code is smaller and much faster than viper's."""

import functools
import string
from pathlib import Path
from typing import Any

from .errors import UnsupportedError

# By mpy-cross architecture.
PROCESSORS = {
    "armv6m": ("thumbv6m-none-eabi", "cortex-m0plus"),
    "armv7emsp": ("thumbv7m-none-eabi", "cortex-m3"),
}
# The only armv6m board is the Pico, and its code uses that chip's divider.
ONLY_ON = {"armv6m": "RP2040"}
_HERE = Path(__file__).parent


@functools.cache
def _machine(architecture: str) -> Any:
    from llvmlite import binding

    binding.initialize_all_targets()
    binding.initialize_all_asmprinters()
    triple, processor = PROCESSORS[architecture]
    return binding.Target.from_triple(triple).create_target_machine(processor, opt=2, codemodel="default")


def snippet(name: str, **values: object) -> str:
    """One of the `.ll` files beside this one, with its `$name`s filled in."""
    return string.Template((_HERE / f"{name}.ll").read_text(encoding="utf-8")).substitute(values)


def compile_function(function_ir: str, table: int, architecture: str) -> bytes:
    """Code that can stand in for viper's.

    The IR begins with `@entry`. `table` is `mpy_file.Module.table`.
    """
    from llvmlite import binding

    machine = _machine(architecture)
    shared = snippet("common", table=table)
    if "@floor_divide" in function_ir:
        shared += snippet(f"divide_{architecture}")
    head = f'target datalayout = "{machine.target_data}"\ntarget triple = "{machine.triple}"\n'
    module = binding.parse_assembly(head + function_ir + shared, binding.create_context())
    module.verify()
    options = binding.create_pipeline_tuning_options(speed_level=2)
    options.loop_unrolling = options.loop_vectorization = options.slp_vectorization = False
    builder = binding.create_pass_builder(machine, options)
    builder.getModulePassManager().run(module, builder)
    compiled = binding.ObjectFileRef.from_data(machine.emit_object(module))
    code = b""
    for section in compiled.sections():
        if section.name() == b".text":
            code = section.data()
        elif (section.name() or b"").startswith((b".rel.text", b".rodata")):
            raise UnsupportedError(
                "this version of llvmlite makes code that needs a linker. "
                "Install the version that wearkit's constraints.txt names."
            )
    return code
