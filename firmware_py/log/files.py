"""Appends to numbered files in flash, within the room that is free.

littlefs makes each append whole or not at all.
"""

import os

from micropython import const

from ..settings import HOME

FOLDER = HOME + "/log"

_ST_SIZE = const(6)
_BLOCK = const(4096)
_FILE_BYTES = const(4 * _BLOCK)
_RECORD_BYTES = const(800)  # at most, as a rule
_SPARE_BYTES = const(12 * _BLOCK)  # for the band's other files, and for littlefs to move in
_MONTH_BYTES = const(96 * _BLOCK)
_OPEN_BYTES = const(1152)  # of heap in one piece, for an open file


class Files:
    """The oldest goes when all would exceed `most_bytes` or the room. `erased` counts those.

    The room leaves `update_bytes` free for the next `wearkit flash`, unless the log needs them for a month.
    """

    def __init__(self, most_bytes: int, update_bytes: int) -> None:
        for folder in (HOME, FOLDER):
            try:
                os.mkdir(folder)
            except OSError:
                pass
        # Before the listing, or these would lie beyond its garbage and cut the heap.
        self._name = ""
        self._is_reserving = False
        self._reserved: bytearray | None = None
        self._number = self.used_bytes = self.limit_bytes = self._file_bytes = self.size = self.erased = 0
        listed = self.listed()
        self._number = max([int(name) for name, _ in listed] or [0])
        self.used_bytes = _taken(listed)
        listed.clear()
        # On a full disk littlefs can count more blocks in use than there are.
        block_bytes, _, blocks, free_blocks = os.statvfs("/")[:4]
        free_bytes = block_bytes * free_blocks if 0 <= free_blocks <= blocks else 0
        room = free_bytes + self.used_bytes - _SPARE_BYTES
        self.limit_bytes = max(min(most_bytes, max(room - update_bytes, min(room, _MONTH_BYTES))), 4 * _BLOCK)
        self._file_bytes = min(_FILE_BYTES, self.limit_bytes // 4 & -_BLOCK)

    def listed(self) -> "list[tuple[str, int]]":
        """Each name and size, oldest first."""
        try:
            names = sorted([name for name in os.listdir(FOLDER) if name.isdigit()])
            return [(name, int(os.stat(FOLDER + "/" + name)[_ST_SIZE])) for name in names]
        except OSError:
            return []

    def reserve(self, is_wanted: bool) -> None:
        """Between writes, holds the heap that opening a file needs. Small things would cut it to pieces."""
        self._is_reserving, self._reserved = is_wanted, None
        try:
            if is_wanted:
                self._reserved = bytearray(_OPEN_BYTES)
        except MemoryError:
            pass

    def is_full(self) -> bool:
        return self.size + _RECORD_BYTES > self._file_bytes

    def close(self) -> None:
        """The next append begins a file."""
        self._name, self.size = "", 0

    def append(self, data: "bytes | bytearray") -> bool:
        """False if the flash has no room, even without the older files."""
        if not self._name:
            self._number += 1
            self._name = "%08d" % self._number
            listed = self.listed()
            while listed and _taken(listed) + self._file_bytes > self.limit_bytes and self._drop_oldest():
                listed.pop(0)
            self.used_bytes = _taken(listed)
            listed.clear()  # opening a file needs a kilobyte in one piece
        while True:
            try:
                self._write(FOLDER + "/" + self._name, data)
            except OSError:
                if self._drop_oldest():
                    continue
                return False
            self.reserve(self._is_reserving)
            self.size += len(data)
            self.used_bytes += len(data)
            return True

    def _write(self, path: str, data: "bytes | bytearray") -> None:
        self._reserved = None
        with open(path, "ab") as file:
            file.write(data)

    def remove(self, name: str) -> None:
        os.remove(FOLDER + "/" + name)

    def _drop_oldest(self) -> bool:
        """Never the file that is being written: failing to add to it must not cost what it holds."""
        try:
            for name, _ in self.listed()[:1]:
                if name != self._name:
                    self.remove(name)
                    self.erased += 1
                    return True
        except OSError:
            pass
        return False


def _taken(listed: "list[tuple[str, int]]") -> int:
    """A file takes whole blocks, unless it is short enough to lie in its folder's."""
    return sum([(size | _BLOCK - 1) + 1 if size > 128 else 256 for _, size in listed])
