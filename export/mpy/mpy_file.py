"""Finds the viper functions in an `.mpy` file, and replaces their machine code.

The format is that of MicroPython's py/persistentcode.c.
"""

import io
from collections.abc import Sequence

from .errors import UnsupportedError

VERSION = (6, 3)

_FUNCTION_TABLE, _STR, _BYTES, _TUPLE = 0, 5, 6, 10
_BYTECODE, _NATIVE, _VIPER, _ASSEMBLY = range(4)
_HAS_CHILDREN = 4
_NUMBERS_AFTER_CODE = {_BYTECODE: 0, _NATIVE: 1, _VIPER: 1, _ASSEMBLY: 3}


class Module:
    """A file that mpy-cross wrote.

    `table` says which of its constants is MicroPython's table of functions. `vipers` has where each viper
    function's length and code begin and end, in the order of the source.
    """

    def __init__(self, content: bytes) -> None:
        self._content = content
        self._file = io.BytesIO(content)
        self.table = 0
        self.vipers: list[tuple[int, int]] = []
        header = self._file.read(4)
        version = header[1], header[2] & 3
        if version != VERSION:
            raise UnsupportedError(
                "this mpy-cross writes .mpy version {}.{}, and wearkit's machine code is for {}.{}. "
                "Run `pip install 'mpy-cross>=1.26,<1.30'`.".format(*version, *VERSION)
            )
        names, constants = self._number(), self._number()
        for _ in range(names):
            size = self._number()
            if not size & 1:  # an odd number stands for a name that the firmware has
                self._file.read(size // 2 + 1)
        for index in range(constants):
            if self._constant() == _FUNCTION_TABLE:
                self.table = index
        self._function()

    def with_code(self, codes: Sequence[bytes]) -> bytes:
        """The file with new code for each viper function."""
        content = self._content
        for (start, end), code in reversed(list(zip(self.vipers, codes, strict=True))):
            content = content[:start] + _encoded(len(code) << 3 | _VIPER) + code + content[end:]
        return content

    def _constant(self) -> int:
        kind = self._file.read(1)[0]
        if kind == _TUPLE:
            for _ in range(self._number()):
                self._constant()
        elif kind >= _STR:
            self._file.read(self._number() + (kind <= _BYTES))
        return kind

    def _function(self) -> None:
        start = self._file.tell()
        head = self._number()
        self._file.read(head >> 3)
        if head & 3 == _VIPER:
            self.vipers.append((start, self._file.tell()))
        for _ in range(_NUMBERS_AFTER_CODE[head & 3]):
            self._number()
        for _ in range(self._number() if head & _HAS_CHILDREN else 0):
            self._function()

    def _number(self) -> int:
        """Seven bits a byte, highest first. The last byte has its top bit clear."""
        number = 0
        while (byte := self._file.read(1)[0]) & 128:
            number = number << 7 | byte & 127
        return number << 7 | byte


def _encoded(number: int) -> bytes:
    shifts = range((number.bit_length() - 1) // 7 * 7, -1, -7)
    return bytes(number >> shift & 127 | (128 if shift else 0) for shift in shifts)
