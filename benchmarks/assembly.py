"""Times each assembly kernel beside LLVM's code for its source, in default models on the emulated Pico.

A kernel keeps its assembly while that is 1.5 times as fast, and saves 5% of a default model's time.
`python -m benchmarks.assembly [MODEL...]` trains the models if none are given.
"""

import re
import sys
from collections.abc import Mapping
from pathlib import Path
from unittest import mock

from wearkit.export import mpy
from wearkit.export.bench.model_cost import decision_costs, kernel_costs
from wearkit.export.targets import pico
from wearkit.export.targets.job import device_modules
from wearkit.interface.io.files import open_model
from wearkit.trainer.modelfile.file import ModelFile

from .pace import defaults


def assembly_kernels() -> list[str]:
    sources = b"".join(mpy.edge_sources().values()).decode()
    return re.findall(r"@micropython\.asm_thumb.*\ndef (\w+)", sources)


def without_assembly() -> Mapping[str, bytes]:
    return {name: text.replace(b"\nif THUMB:", b"\nif False:") for name, text in device_modules().items()}


def compare(name: str, file: ModelFile) -> None:
    """On the label that costs most."""
    samples = list(file.label_samples().values())
    times_ms = decision_costs([(file.device_bytes, {"": each}) for each in samples])
    costliest = samples[times_ms.index(max(times_ms))]
    assembly_us = kernel_costs(file.device_bytes, costliest)
    with mock.patch.object(pico, "device_modules", without_assembly):
        llvm_us = kernel_costs(file.device_bytes, costliest)
    for kernel in assembly_kernels():
        if own := assembly_us.get(kernel):
            saved = (llvm_us[kernel] - own) / (1000 * max(times_ms))
            cells = f"{llvm_us[kernel]:.0f} | {own:.0f} | {llvm_us[kernel] / own:.1f}× | {saved:.1%}"
            print(f"| `{kernel}` | {name} | {cells} |", flush=True)


def main(paths: list[Path]) -> None:
    print("| Kernel | Model | LLVM, µs a second | Assembly | Gain | Share of the model's time saved |")
    for name, file in ({path.stem: open_model(path) for path in paths} or defaults()).items():
        compare(name, file)


if __name__ == "__main__":
    main([Path(each) for each in sys.argv[1:]])
