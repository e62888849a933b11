"""Reads ActiGraph's `.gt3x` files: a zip with `info.txt`, and `log.bin` or the older `activity.bin`.

The log is a series of records, each with a checksum. A record of samples holds one second.
"""

import itertools
import json
import re
import struct
from collections.abc import Callable, Iterable, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from .....edge.errors import InputError
from ....text import duration
from ... import pieces
from ..packed import Content
from ..sheet import NotRecording, Sheet, check_rows, first_of
from . import salvage
from .samples import ACC, losses, sheet_of, twelve_bits

_NAME = "ActiGraph"
_MARK = 0x1E
_HEAD = struct.Struct("<xBLH")  # after the mark: the record's kind, its second, and the size of its payload
_YXZ_12_BITS, _EVENT, _XYZ_16_BITS, _XYZ_12_BITS = 0, 3, 26, 27
_IMU = (17, 22, 25)
_LAST_KIND = 63
_FALLS_ASLEEP, _WAKES = b"\x08", b"\x09"
_LONGEST_SLEEP_S = 31 * 86400
_TICKS_TO_1970 = 621_355_968_000_000_000  # of 100 ns, from the year 1
# Counts for 1 g, by the start of the serial number, where `info.txt` does not give them.
_SCALES = {"NEO": 341.0, "CLE": 341.0, "MRA": 341.0, "MOS": 256.0, "TAS": 256.0}

Counts = NDArray[np.int16]  # [samples, 3]
Calibrate = Callable[[Counts], NDArray[np.float64]]


class _Record(NamedTuple):
    kind: int
    second: int
    payload: bytes


@dataclass
class _Losses:
    damaged: int = 0
    is_cut: bool = False
    asleep_s: int = 0
    has_imu: bool = False


def is_in(content: Content) -> bool:
    """Whether a zip is one of these. One that is cut off may have lost its `info.txt`."""
    found, is_cut = salvage.entries(content.unpacked())
    return bool({"log.bin", "activity.bin"} & set(found)) and (is_cut or "info.txt" in found)


def read(content: Content) -> list[Sheet]:
    return [first_of(_parts(content.unpacked()))]


def _parts(content: Content) -> Iterator[Sheet]:
    found, is_cut = salvage.entries(content)

    def text_of(name: str) -> str:
        chunks = itertools.islice(salvage.chunks(content, found[name]), 16) if name in found else ()
        return b"".join(chunks)[: 1 << 20].decode("utf-8-sig", "replace")

    info, lost, notes = text_of("info.txt"), _Losses(is_cut=is_cut), list[str]()
    rate_hz = _number(info, "Sample Rate")
    if "log.bin" in found:
        blocks = _seconds(_records(salvage.chunks(content, found["log.bin"]), lost), lost)
    elif 1 <= rate_hz <= 10_000 and 0 < (ticks := _number(info, "Start Date") - _TICKS_TO_1970) < 7e16:
        blocks = _unbroken(salvage.chunks(content, found["activity.bin"]), ticks / 1e7, rate_hz)
    else:
        raise InputError(
            "is an ActiGraph file whose info.txt lacks the rate or the start. Download it again."
        )
    calibrate, rows = None, 0
    for batch in _batches(blocks):
        sizes = np.array([len(own) for _, own in batch])
        counts = np.concatenate([own for _, own in batch])
        if calibrate is None:
            rate_hz = rate_hz if 1 <= rate_hz <= 10_000 else float(np.median(sizes))
            calibrate = _calibration(info, text_of("calibration.json"), rate_hz, counts, notes)
        check_rows(rows := rows + len(counts))
        place = np.arange(len(counts)) - (np.cumsum(sizes) - sizes).repeat(sizes)
        start_s = np.array([start for start, _ in batch], np.float64).repeat(sizes)
        yield sheet_of(_NAME, ACC, start_s, place / rate_hz, calibrate(counts))
    if not rows:
        raise NotRecording("is an ActiGraph file with no raw samples in it. Record with raw data turned on.")
    if lost.asleep_s:
        notes.append(
            f"the sensor lay still and slept for {duration(lost.asleep_s)}; its last sample fills that time"
        )
    if lost.has_imu:
        notes.append("did not use its separate IMU; for the gyroscope, export the IMU's CSV from ActiLife")
    last = losses(_NAME, lost.damaged, "record", lost.is_cut)
    last.notes += notes
    yield last


def _number(info: str, key: str) -> float:
    found = re.search(rf"(?m)^{key}:\s*(\d{{1,19}}(?:[.,]\d{{1,9}})?)", info)
    return float(found[1].replace(",", ".")) if found else 0.0


def _records(chunks: Iterable[bytes], lost: _Losses) -> Iterator[_Record]:
    """After a damaged record it goes on at the next mark that begins a sound one."""
    held, is_astray, last_s = b"", False, 0
    for chunk in itertools.chain(filter(None, chunks), [b""]):
        data, at = held + chunk, 0
        # A record's bytes and its checksum have the exclusive or 0xFF.
        sums = b"\0" + np.bitwise_xor.accumulate(np.frombuffer(data, np.uint8)).tobytes()
        while at + _HEAD.size < len(data):
            kind, second, size = _HEAD.unpack_from(data, at)
            end = at + _HEAD.size + size + 1
            # One in 256 stray marks passes the checksum, so its time has to fit as well.
            may_be = data[at] == _MARK and kind <= _LAST_KIND
            may_be &= not (is_astray and last_s) or -86400 < second - last_s < _LONGEST_SLEEP_S
            if may_be and end > len(data) and chunk:
                break
            if may_be and end <= len(data) and sums[at] ^ sums[end] == 0xFF:
                lost.damaged += is_astray
                yield _Record(kind, second, data[at + _HEAD.size : end - 1])
                at, is_astray, last_s = end, False, second
            else:
                following = data.find(_MARK, at + 1) % (len(data) + 1)
                is_astray |= bool(data[at:following].strip(b"\0"))  # zeros pad the log
                at = following
        held = data[at:]
    lost.is_cut |= is_astray or bool(held.strip(b"\0"))


def _seconds(records: Iterable[_Record], lost: _Losses) -> Iterator[tuple[float, Counts]]:
    """Each second's samples. While the device sleeps its last sample holds, as in ActiLife's exports."""
    last: tuple[int, Counts] | None = None
    is_asleep, second = False, 0

    def slept(until: int) -> Iterator[tuple[float, Counts]]:
        if last and is_asleep and 0 < (length := until - last[0] - 1) < _LONGEST_SLEEP_S - lost.asleep_s:
            lost.asleep_s += length
            yield from zip(
                range(last[0] + 1, until), itertools.repeat(last[1][-1:].repeat(len(last[1]), axis=0))
            )

    for kind, second, payload in records:
        lost.has_imu |= kind in _IMU
        if kind == _EVENT and payload == _FALLS_ASLEEP:
            is_asleep = True
        elif kind == _EVENT and payload == _WAKES:
            yield from slept(second)
            last, is_asleep = last and (max(last[0], second - 1), last[1]), False
        elif kind in (_YXZ_12_BITS, _XYZ_12_BITS, _XYZ_16_BITS) and len(counts := _counts(kind, payload)):
            last, is_asleep = (second, counts), False
            yield last
    yield from slept(second)


def _unbroken(chunks: Iterable[bytes], start_s: float, rate_hz: float) -> Iterator[tuple[float, Counts]]:
    """The older format has only samples. Nine bytes hold two."""
    held, done = b"", 0
    for chunk in chunks:
        held += chunk
        complete_bytes = len(held) // 9 * 9
        for at in range(0, complete_bytes, 9000):
            yield (
                start_s + done / rate_hz,
                (counts := _counts(_YXZ_12_BITS, held[at : min(at + 9000, complete_bytes)])),
            )
            done += len(counts)
        held = held[complete_bytes:]
    if len(counts := _counts(_YXZ_12_BITS, held)):
        yield start_s + done / rate_hz, counts


def _counts(kind: int, payload: bytes) -> Counts:
    if kind == _XYZ_16_BITS:
        return np.frombuffer(payload, "<i2", len(payload) // 6 * 3).reshape(-1, 3)
    own = np.frombuffer(payload + bytes(-len(payload) % 3), np.uint8).reshape(-1, 3).T.astype(np.uint16)
    values = np.stack([own[0] << 4 | own[1] >> 4, own[1] << 8 | own[2]], axis=1).ravel()
    counts = twelve_bits(values[: len(payload) * 2 // 9 * 3]).reshape(-1, 3)
    return counts[:, [1, 0, 2]] if kind == _YXZ_12_BITS else counts


def _batches(blocks: Iterable[tuple[float, Counts]]) -> Iterator[list[tuple[float, Counts]]]:
    batch, rows = [], 0
    for block in blocks:
        batch.append(block)
        if (rows := rows + len(block[1])) > pieces.ROWS // 2:
            yield batch
            batch, rows = [], 0
    if batch:
        yield batch


def _calibration(info: str, stated: str, rate_hz: float, first: Counts, notes: list[str]) -> Calibrate:
    """A function from counts to g."""
    try:
        table = json.loads(stated or "{}")
        if not table.get("isCalibrated", True):
            return _from_table(table, rate_hz)
    except (ValueError, KeyError, TypeError, AttributeError, ArithmeticError, RecursionError) as error:
        raise InputError(
            "is an ActiGraph file whose calibration.json cannot be used. Export it as raw CSV."
        ) from error
    serial = re.search(r"(?m)^Serial Number:\s*(\w{3})", info)
    scale = _number(info, "Acceleration Scale") or _SCALES.get(serial[1] if serial else "", 0)
    if scale < 1:
        sizes = np.linalg.norm(first[first.any(axis=1)].astype(np.float64), axis=1)
        gravity = float(np.median(sizes)) if len(sizes) else 0
        scale = min(_SCALES.values(), key=lambda each: abs(each - gravity))
        notes.append(f"does not give its scale; took {scale:g} counts to be 1 g, from the size of gravity")
    return lambda counts: np.asarray(counts / scale, np.float64)


def _from_table(table: dict[str, float], rate_hz: float) -> Calibrate:
    """CentrePoint devices store an offset for each axis, and sensitivities in hundredths of a count."""
    if table["calibrationMethod"] != 2:
        raise ValueError("another method")
    offsets = np.array([float(table[f"offset{axis}_{rate_hz:g}"]) for axis in "XYZ"])
    matrix = np.empty((3, 3))
    for one, other in itertools.combinations_with_replacement(range(3), 2):
        counts = float(table[f"sensitivity{'XYZ'[one]}{'XYZ'[other]}_{rate_hz:g}"]) / 100
        matrix[one, other] = matrix[other, one] = 1 / counts if one == other else 1 / (counts + 250) - 1 / 250
    if not (np.abs(matrix).max() < 1 and np.abs(offsets).max() < 1e5):
        raise ValueError("out of range")
    return lambda counts: (counts - offsets) @ matrix
