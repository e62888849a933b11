"""Where the whole firmware's time goes on the emulated Pico, in the minute that `wearkit bench` measures.

python -m benchmarks.band_profile MODEL

The emulator is stopped every few microseconds, to see whose globals MicroPython is using. So a kernel or a
built-in function counts for the module that called it. The model is called through `MAIN`, to tell it apart.
"""

import ast
import collections
import struct
import sys

from wearkit.export.bench import firmware_cost
from wearkit.export.bundles import wristband
from wearkit.export.bundles.wristband.config import configuration
from wearkit.export.machines.virtual_band import VirtualBand, chip_frames
from wearkit.interface.io.files import open_model

RAM = 0x20000000
STEP_S, SECONDS, CYCLES_PER_MS = 3.7e-6, 60, 125_000
MODULES = b"{id(each.__dict__): name for name, each in __import__('sys').modules.items()}\r"
MAIN = b"""
from wearkit_band.firmware_py.main import main
from wearkit_band.firmware_py.sensor.sampler import Sampler
def __init__(sampler, config, rate_hz, width, sink, report, make=Sampler.__init__, **rest):
    sink.push = lambda frames, count, push=sink.push: push(frames, count)
    make(sampler, config, rate_hz, width, sink, report, **rest)
Sampler.__init__ = __init__
main()
"""


def globals_address() -> int:
    """MicroPython's state has the current locals and then the globals. At its prompt they are equal."""
    band = VirtualBand(lambda _: ())
    board = band.board()
    board.interrupt()
    own: int = board.value("id(globals())")
    return RAM + bytes(band.mcu.sram).rindex(struct.pack("<2I", own, own), 0, own - RAM) + 4


def main() -> None:
    file, address = open_model(sys.argv[1]), globals_address()
    frames = chip_frames(next(iter(file.label_samples().values())), len(file.model.inputs))
    files = wristband.files(file.device_bytes, configuration("pico", {}))
    band = firmware_cost.settled(files | {"main.py": MAIN}, frames, file.model.rate_hz)
    core, clock, end = band.mcu.core, band.simulator.clock, band.seconds + SECONDS
    cycles: collections.Counter[int] = collections.Counter()
    while band.seconds < end:
        before, module = core.cycles, band.mcu.read_uint32(address)
        band.advance(max(clock.nanos_to_next_alarm / 1e9, STEP_S) if core.waiting else STEP_S)
        cycles[module] += core.cycles - before
    band.incoming += b"\x03"  # and no raw REPL, whose reset would unload the modules
    band.advance(1)
    band.incoming += MODULES
    band.advance(1)
    names = ast.literal_eval(band.output.decode().splitlines()[-2])
    parts: collections.Counter[str] = collections.Counter()
    for module, count in cycles.items():
        name = names.get(module, "").partition("firmware_py.")[2]
        parts[name or "the model"] += count
    for name, count in [*parts.most_common(), ("all", parts.total())]:
        print(f"{count / CYCLES_PER_MS / SECONDS:.3f} ms a second: {name}")


if __name__ == "__main__":
    main()
