"""A wristband's day of 8 h still, 15 h of `everyday` and 1 h of `gym`: its battery, its log and its rests.

python -m benchmarks.band_day DATA EXERCISE_MODEL [gate|battery|log|rests|falls]...
"""

import json
import logging
import sys
import tempfile
from array import array
from collections.abc import Callable
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wearkit.edge import Runtime
from wearkit.edge.event import Event
from wearkit.export.bench import battery, firmware_cost
from wearkit.export.board import flashing, logs
from wearkit.export.board.storage import Storage
from wearkit.export.bundles import wristband as bundle
from wearkit.export.bundles.wristband.config import SENSORS, configuration
from wearkit.export.machines.unix_band import StandIn, stand_in
from wearkit.export.machines.virtual_band import VirtualBand
from wearkit.interface.io.files import open_model
from wearkit.interface.io.reading import read
from wearkit.trainer.host.feed import resampled
from wearkit.trainer.host.jit import compile_kernel
from wearkit.trainer.modelfile.falls import with_falls
from wearkit.trainer.modelfile.file import ModelFile

Frames = NDArray[np.int16]

# The chip's 0.13 mA of light sleep, and as much again for its board. It is taken to be awake twice as long.
ESP32_C3 = battery.Board(0.26, 2 * 25.0)
DAYS = 30
AXES = ["acc_x", "acc_y", "acc_z"]
# Hands a day's events to the firmware's own log, again and again, when they were given by a clock 1% fast.
LOGGING = """
import json, sys
sys.path.insert(0, '/host' + source)
from wearkit_band.firmware_py.clock import Clock
from wearkit_band.firmware_py.log.files import Files
from wearkit_band.firmware_py.log.writer import Log
class Event: pass
clock, event, day = Clock(), Event(), 86400 * rate_hz
log = Log(Files(1 << 24, update_bytes), clock, 'e66164084b3f2a21', rate_hz, lambda: (last, 0))
last, began_ms = 0, world.ms
for number in range(days):
    for given, event.type, event.label, start, end, event.confidence_q12, line, at in events:
        event.start_sample, event.end_sample = start + number * day, end + number * day
        if at is not None:
            line = line.replace('"at": ', '"at": %d.' % (at + 86400 * number), 1).replace('.%d.' % at, '.', 1)
        if given + number * day != last and log.is_due(): log.flush()
        last = given + number * day
        world.ms = began_ms + last * 1010 // rate_hz
        log.add_decision(event) if event.type == 'activity' else log.add_event(event, line)
log.close()
"""


def frames_of(path: Path, rate_hz: int) -> list[Frames]:
    """Each recording's, with a gyroscope that reads 0."""
    return [
        np.pad(np.vstack([run for _, run in resampled(each, AXES, rate_hz)]), [(0, 0), (0, 3)])
        for each in read(path, {})
    ]


def day_of(data: Path, rate_hz: int) -> dict[str, Frames]:
    hour = 3600 * rate_hz
    still = np.rint(np.random.default_rng(0).normal([0, 0, 4096, 0, 0, 0], 12, (8 * hour, 6)))
    everyday = np.vstack(frames_of(data / "everyday", rate_hz))
    return {
        "still": still.astype(np.int16),
        "daily life": np.resize(everyday, (15 * hour, 6)),
        "exercise": np.vstack(frames_of(data / "gym", rate_hz)[-8:])[:hour],
    }


def push(runtime: Runtime, frames: Frames, width: int) -> None:
    runtime.push(array("h", np.ascontiguousarray(frames[:, :width]).tobytes()), len(frames))


def gate_share(data: Path, file: ModelFile) -> float:
    rate_hz, runtime = file.model.rate_hz, Runtime(file.model, lambda _: None, compiler=compile_kernel)
    if "gate" not in file.model.spec:
        return battery.GATE_SHARE
    frames, wanted = np.vstack(frames_of(data / "everyday", rate_hz)), []
    for at in range(0, len(frames), rate_hz):
        push(runtime, frames[at : at + rate_hz], 6)
        wanted.append(runtime.task.gyro_gate.wants_gyro())
    return float(np.mean(wanted))


def gate(data: Path, file: ModelFile) -> None:
    if "gate" in file.model.spec:
        print(f"The gate is open for {gate_share(data, file):.0%} of everyday")


def on_battery(data: Path, file: ModelFile) -> None:
    """On the emulated Pico, unplugged. `moving` and `quiet` are also checked on two minutes of `everyday`."""
    rate_hz, share = file.model.rate_hz, gate_share(data, file)
    sets = np.frombuffer(next(iter(file.label_samples().values())), np.int16).reshape(
        -1, len(file.model.inputs)
    )
    sets = np.pad(sets, [(0, 0), (0, 6 - sets.shape[1])])
    for sensor in SENSORS:
        states = firmware_cost.states(file.model, file.device_bytes, sets.tobytes(), sensor=sensor)
        lines = battery.day(states, sensor, gate_share=share)
        best = battery.day(states, sensor, ESP32_C3, share)
        hours = [battery.BATTERY_MAH / battery.mean_ma(each) for each in (lines, best)]
        print(f"{sensor}: {hours[0]:.0f} h on a Pico, {hours[1]:.0f} h on an ESP32-C3", flush=True)
        if sensor == SENSORS[0]:
            print(*("| " + " | ".join(map(str, line.values())) + " |" for line in lines), sep="\n")
            print({name: f"{state.awake_share:.2%}" for name, state in states.items()})
    everyday = np.vstack([each[9000:][: 30 * rate_hz] for each in frames_of(data / "everyday", rate_hz)])
    files = bundle.files(file.device_bytes, configuration("pico", {"rest_after_s": 0}))
    band = VirtualBand(lambda _: [everyday.tobytes()], files=files, is_plugged=False)
    band.advance(28)
    print(f"Awake for {firmware_cost.awake_share(band, 120):.2%} of two minutes of everyday", flush=True)


def flash(band: StandIn, file: ModelFile, **settings: object) -> None:
    config = configuration("pico", settings) | {"architecture": None}
    files, storage = bundle.files(file.device_bytes, config), Storage(band.board)
    flashing.install(storage, storage.call("about"), files, lambda *_: None)


def month_of_log(data: Path, file: ModelFile) -> None:
    """The host finds a day's events. The firmware's log takes them, on a Pico W's filesystem."""
    rate_hz = file.model.rate_hz
    events: list[list[Any]] = []

    def keep(event: Event) -> None:
        line = event.json()
        at = int(json.loads(line)["at"]) if '"at": ' in line else None
        own = [event.type, event.label, event.start_sample, event.end_sample, event.confidence_q12]
        events.append([runtime.position, *own, line, at])

    runtime: Runtime = Runtime(file.model, keep, compiler=compile_kernel)
    for frames in day_of(data, rate_hz).values():
        push(runtime, frames, len(file.model.inputs))
    days = DAYS if len(events) < 10_000 else 3
    config = configuration("pico", {"link": "paired", "key": "new"})
    with stand_in("pico-w") as band, tempfile.TemporaryDirectory() as source:
        # The compiled bundle takes its room in the flash. What runs here is its source, from this computer.
        compiled, storage = bundle.files(file.device_bytes, config), Storage(band.board)
        for name, content in compiled.items():
            storage.write(f"/wearkit/a/{name}", content)
        for name, content in bundle.files(None, config | {"architecture": None}).items():
            Path(source, name).parent.mkdir(parents=True, exist_ok=True)
            Path(source, name).write_bytes(content)
        band.exec(f"source = {source!r}")
        update_bytes = json.loads(compiled[f"{bundle.PACKAGE}/config.json"])["update_bytes"]
        band.exec(f"rate_hz, days, update_bytes, events = {rate_hz}, {days}, {update_bytes}, []")
        for at in range(0, len(events), 2000):
            band.exec(f"events += json.loads({json.dumps(events[at : at + 2000])!r})")
        band.exec(LOGGING)
        limit, erased = band.board.value("[log.files.limit_bytes, log.files.erased]")
        storage = Storage(band.board)
        files = {name: storage.read(f"/wearkit/log/{name}") for name in storage.call("names", "/wearkit/log")}
    size, kept = sum(map(len, files.values())), sum(1 for _ in logs.Reader(files, 0))
    print(
        f"{days} days of {len(events):,} events: {kept:,} come back, from {size / 1024:.0f} KB. The log may "
        f"take {limit >> 10} KB, and erased {erased} files.",
        flush=True,
    )


def rests(data: Path, file: ModelFile) -> None:
    """The firmware under MicroPython on this computer, with its rests and without them."""
    rate_hz, found = file.model.rate_hz, []
    for rest_after_s in (0, 60):
        with stand_in() as band:
            flash(band, file, rest_after_s=rest_after_s)
            band.load([_interrupted(data, rate_hz).tobytes()])
            events = [each for each in band.boot(86_400) if each.get("type") == "set"]
        found.append(events)
    same = sum(
        any(
            abs(ours["end"] - theirs["end"]) < 5
            and ours["label"] == theirs["label"]
            and abs(ours["count"] - theirs["count"]) <= 1
            for ours in found[1]
        )
        for theirs in found[0]
    )
    print(
        f"Without rests {len(found[0])} sets, with rests {len(found[1])}; {same} agree in name and within one"
    )


def _interrupted(data: Path, rate_hz: int) -> Frames:
    """Every set of three workouts, straight after 65 s of stillness."""
    pieces = []
    for recording in read(data / "gym", {})[-3:]:
        frames = np.pad(np.vstack([run for _, run in resampled(recording, AXES, rate_hz)]), [(0, 0), (0, 3)])
        is_set = np.asarray(recording.labels.notna() & (recording.labels != "rest"))
        edges = np.flatnonzero(np.diff(is_set, prepend=False, append=False)) * len(frames) // len(is_set)
        for first, end in edges.reshape(-1, 2):
            pieces += [np.tile(frames[first], (65 * rate_hz, 1)), frames[first:end]]
    return np.vstack([*pieces, pieces[0]])


def falls(data: Path, file: ModelFile) -> None:
    """Falls from complete stillness: of each clip, all is cut that comes over a second before the blow."""
    rate_hz, pieces = file.model.rate_hz, []
    for recording in read(data / "falls", {}):
        fell_s = recording.time_s[np.asarray(recording.labels == "fall")]
        for start, run in resampled(recording, AXES, rate_hz):
            own = np.rint(fell_s * rate_hz).astype(int) - start
            if len(own := own[(own > rate_hz) & (own < len(run))]):
                blow = own[np.linalg.norm(run[own].astype(float), axis=1).argmax()]
                clip = np.pad(run[blow - rate_hz :], [(0, 0), (0, 3)])
                pieces.append(np.pad(clip, [(33 * rate_hz, 14 * rate_hz), (0, 0)], "edge"))
    pieces = pieces[::3]
    for rest_after_s in (0, 30):
        with stand_in() as band:
            flash(band, file, rest_after_s=rest_after_s)
            band.load([np.vstack(pieces).tobytes()])
            alerts = sum(each.get("type") == "alert" for each in band.boot(86_400))
        print(f"With rest_after_s={rest_after_s}: {alerts} alerts for {len(pieces)} falls", flush=True)


PARTS: dict[str, Callable[[Path, ModelFile], None]] = {
    "gate": gate,
    "battery": on_battery,
    "log": month_of_log,
    "rests": rests,
    "falls": falls,
}

if __name__ == "__main__":
    logging.disable()
    for part in sys.argv[3:] or PARTS:
        PARTS[part](Path(sys.argv[1]), with_falls(open_model(sys.argv[2])))
