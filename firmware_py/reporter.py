"""Turns events and status messages into the lines that the links send."""

import json

TYPE_CHECKING = False
if TYPE_CHECKING:
    from typing import Any

    from ..edge.event import Event
    from .links import Link


class Reporter:
    """A line that has `status` is a message about the band. Any other is an event."""

    def __init__(self, device: str, run: str, links: "list[Link]") -> None:
        self.links = links
        self._source = (', "source": {"device": "%s", "run": "%s", "seq": ' % (device, run)).encode()
        self._sequence = 0
        self._line = bytearray()

    def send_event(self, event: "Event") -> None:
        """Its line is its JSON, with a `source`."""
        self._sequence += 1
        self._line[:] = b"{"  # which keeps its memory
        event.write_fields(self._line)
        self._line += self._source
        self._line += b"%d}}\n" % self._sequence
        for link in self.links:
            link.send(self._line)

    def send_status(self, status: str, details: "dict[str, Any]") -> None:
        line = ('{"status": "%s", %s\n' % (status, json.dumps(details)[1:])).encode()
        for link in self.links:
            link.send(line)
