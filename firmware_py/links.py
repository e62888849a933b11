"""Sends lines of output. A link never blocks, and takes no input."""

import select
import sys

from micropython import const

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

_MOST_LINES = const(24)
_USB_BYTES = const(256)  # in the buffer of MicroPython's port


class Link:
    """A queue of lines, which `pump` writes out. When it is full, the oldest waiting line goes."""

    def __init__(self) -> None:
        self.lines: list[bytes] = []
        self._sent = 0
        self._dropped = 0

    def send(self, line: "bytes | bytearray") -> None:
        if len(self.lines) >= _MOST_LINES:
            self.lines.pop(1)  # not the first, which may be half sent
            self._dropped += 1
        self.lines.append(bytes(line))

    def clear(self) -> None:
        self.lines.clear()
        self._sent = self._dropped = 0

    def pump(self) -> None:
        while self.lines:
            line = self.lines[0]
            written = self._write(memoryview(line)[self._sent :])
            if not written:
                return
            self._sent += written
            if self._sent == len(line):
                self.lines.pop(0)
                self._sent = 0
                if self._dropped:
                    self.lines.insert(0, b'{"status": "dropped", "lines": %d}\n' % self._dropped)
                    self._dropped = 0

    def _write(self, data: memoryview) -> "int | None":
        """Writes what it can without waiting, and returns how many bytes that was."""
        raise NotImplementedError


class Usb(Link):
    def __init__(self) -> None:
        super().__init__()
        self._ready = select.poll()
        self._ready.register(sys.stdout, select.POLLOUT)
        # Past the text layer, which would add to each line end.
        self._out: Any = getattr(sys.stdout, "buffer", sys.stdout)

    def send(self, line: "bytes | bytearray") -> None:
        """At once if it can, which needs no copy."""
        if not self.lines:
            written = self._write(memoryview(line)) or 0
            if written == len(line):
                return
            self._sent = written
        super().send(line)

    def _write(self, data: memoryview) -> "int | None":
        return self._out.write(data[:_USB_BYTES]) if any(self._ready.ipoll(0)) else 0
