"""Reads and checks a section of a model file. docs/model-file.md is the specification."""

import json
import struct
import sys
from array import array
from binascii import crc32

from .errors import DAMAGED, InputError, bounded, require

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any, BinaryIO

MAGIC = b"\x89WKM"
VERSION = 1
# Magic, version, CRC-32 of the rest of the section, bytes of JSON, bytes of arrays.
HEADER = "<4sIIII"
ITEM_BYTES = {"B": 1, "H": 2, "h": 2, "i": 4, "f": 4}


def read_device_section(file: "BinaryIO") -> "tuple[Any, dict[str, array[int]]]":
    header = file.read(20)
    require(header[:4] == MAGIC, "this is not a wearkit model file. `wearkit train` writes one.")
    return read_section(file, header)


def read_section(file: "BinaryIO", header: bytes) -> "tuple[Any, dict[str, array[int]]]":
    require(len(header) == 20, DAMAGED % "it is cut short")
    _, version, checksum, spec_bytes, array_bytes = struct.unpack(HEADER, header)
    if version > VERSION:
        raise InputError(
            "the model file has format version %d, and this wearkit reads up to %d. Upgrade wearkit."
            % (version, VERSION)
        )
    require(version > 0, DAMAGED % "its version is 0")
    start = file.tell()
    _check(file, spec_bytes + array_bytes, crc32(header[12:]), checksum)
    file.seek(start)
    try:
        spec = json.loads(file.read(spec_bytes))
        arrays = {}
        for name, typecode, length in spec["arrays"]:
            size = ITEM_BYTES[typecode] * bounded(length, 0, array_bytes, "an array's length")
            array_bytes -= size
            require(array_bytes >= 0 and name not in arrays, "its arrays do not add up")
            arrays[name] = _read_array(file, typecode, length, size)
        require(array_bytes == 0, "its arrays do not add up")
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(DAMAGED % error)
    return spec, arrays


def _read_array(file: "Any", typecode: str, length: int, size: int) -> "array[int]":
    if sys.implementation.name != "micropython":
        return array(typecode, file.read(size))
    # In place, since a board may not have room for a second copy.
    values = array(typecode, range(length))
    file.readinto(values, size)
    return values


def _check(file: "BinaryIO", size: int, crc: int, expected: int) -> None:
    """Read in small pieces, so that a damaged length cannot exhaust a board's memory."""
    while size:
        piece = file.read(min(size, 512))
        require(piece, DAMAGED % "it is cut short")
        crc = crc32(piece, crc)
        size -= len(piece)
    require(crc == expected, DAMAGED % "its checksum does not match")
