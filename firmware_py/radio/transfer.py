"""Answers the requests of a phone that has the key. docs/band-formats.md is the specification."""

import json
import os
from binascii import hexlify

from micropython import const

from ..log.files import FOLDER
from ..settings import HOME
from .cipher import Channel, derive

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..clock import Clock
    from ..log.writer import Log

_PAIRED = HOME + "/paired"
_VERSION = const(1)
_PIECE_BYTES = const(1024)
_MOST_FILES = const(64)


class Transfer:
    """It `is_paired` once any phone has used this key. `pending` names the files that are yet to go."""

    def __init__(self, key: bytes, clock: "Clock", log: "Log | None") -> None:
        self.key = key
        self._clock, self._log = clock, log
        self._mark = hexlify(derive(key, b"", b"paired")).decode()
        try:
            with open(_PAIRED) as file:
                self.is_paired = file.read() == self._mark
        except OSError:
            self.is_paired = False
        self.forget()

    def forget(self) -> None:
        """The connection has ended."""
        self._channel: Channel | None = None
        self.pending: list[str] = []

    def answer(self, request: bytes) -> bytes:
        """Raises ValueError for anything else than the next request of a phone with the key."""
        channel = self._channel
        if channel is None:
            if len(request) != 17 or request[0] != _VERSION:
                raise ValueError
            nonce: bytes = os.urandom(16)
            self._channel = Channel(self.key, request[1:] + nonce)
            return nonce + self._channel.seal(b"")  # by which the phone can tell that it has the right key
        plain = channel.open(request)
        try:
            if not self.is_paired:
                self._note_pairing()
            return channel.seal(self._obey(*json.loads(plain)))
        except (OSError, OverflowError, TypeError):
            raise ValueError

    def _note_pairing(self) -> None:
        self.is_paired = True
        try:
            with open(_PAIRED, "w") as file:
                file.write(self._mark)
        except OSError:
            pass  # a full flash is when the log most needs to be fetched

    def _obey(self, verb: str, what: "Any", offset: int = 0) -> bytes:
        log, clock = self._log, self._clock
        if verb == "list":
            if log:
                log.close()
            clock.set(int(what))
            files = log.files.listed() if log else []
            self.pending = [name for name, _ in files[:_MOST_FILES]]
            about = {"run": clock.run, "ms": clock.ms, "files": files[:_MOST_FILES], "count": len(files)}
            return json.dumps(about).encode()
        if not log or what not in self.pending:
            raise ValueError
        if verb == "read":
            with open(FOLDER + "/" + what, "rb") as file:
                file.seek(offset)
                piece: bytes = file.read(_PIECE_BYTES)
            return piece
        if verb != "erase":
            raise ValueError
        log.files.remove(what)
        self.pending.remove(what)
        return b""
