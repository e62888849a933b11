"""The whole firmware at length: on the emulated Pico with 128 KB of heap, and for a day on the stand-in.

python benchmarks/wristband.py MODEL RECORDING
"""

import json
import sys
from typing import Any

from wearkit.export.board import flashing
from wearkit.export.board.storage import Storage
from wearkit.export.bundles import wristband as bundle
from wearkit.export.bundles.wristband.config import configuration
from wearkit.export.machines.unix_band import stand_in
from wearkit.export.machines.virtual_band import VirtualBand, chip_frames
from wearkit.interface.io.files import open_model
from wearkit.interface.io.reading import read
from wearkit.trainer.host.feed import resampled

BALLAST = b"import gc\ngc.collect()\nballast = bytearray(gc.mem_free() - 128000)\n"
MINUTES = 20


def summary(name: str, messages: list[dict[str, Any]], lost: int) -> None:
    heap = [each["heap_bytes"] for each in messages if "heap_bytes" in each][1:]
    faults = [each for each in messages if each.get("status") in ("error", "sensor_error", "warning")]
    half = len(heap) // 2
    print(
        f"{name}: {sum('type' in each for each in messages):,} events, {lost} samples lost, {len(faults)} "
        f"faults; the heap varies by {max(heap) - min(heap):,} B, and its peak grows by "
        f"{max(heap[half:]) - max(heap[:half])} B",
        flush=True,
    )


def main() -> None:
    file, (recording,) = open_model(sys.argv[1]), read(sys.argv[2], {})
    model, config = file.model, configuration("pico", {})
    frames = b"".join(
        chip_frames(own, len(model.inputs)) for _, own in resampled(recording, model.inputs, model.rate_hz)
    )

    band = VirtualBand(
        lambda _: [frames],
        looping=True,
        files={**bundle.files(file.device_bytes, config), "boot.py": BALLAST},
    )
    band.advance(60 * MINUTES)
    messages = [json.loads(line) for line in band.output.split(b"\n")[:-1] if line.startswith(b"{")]
    summary(f"Emulated Pico, {MINUTES} min in 128 KB", messages, band.chip.lost_frames)

    with stand_in() as computer:
        storage = Storage(computer.board)
        flashing.install(
            storage,
            storage.call("about"),
            bundle.files(file.device_bytes, config | {"architecture": None}),
            lambda *_: None,
        )
        computer.load([frames])
        computer.exec(f"world.chip.looping, world.ms = True, {2**30 - 12 * 3_600_000}")
        summary(
            "Stand-in, 24 h across the wrap",
            computer.boot(24 * 3600),
            computer.board.value("world.chip.lost_frames"),
        )


if __name__ == "__main__":
    main()
