"""The events that the runtime passes to its caller."""

TYPE_CHECKING = False
if TYPE_CHECKING:
    from collections.abc import Iterable


class Event:
    """The latest result. The runtime reuses one object, so take what you need before you return.

    Reading `type` and `label` allocates nothing; `json()` does.
    """

    def __init__(self, kind: str, rate_hz: int) -> None:
        self.type = kind
        self.label: str | None = None
        self.start_sample = 0
        self.end_sample = 0
        self.confidence_q12 = 0
        self._rate_hz = rate_hz
        self._quoted_names: dict[str | None, bytes] = {}

    def json(self) -> str:
        """One line of JSON. It is built from integers, since floats print differently on each target."""
        line = bytearray(b"{")
        self.write_fields(line)
        line += b"}"
        return line.decode()

    def write_fields(self, line: bytearray) -> None:
        """Appends what `json` has between its braces. A reused `line` spares a board's heap."""
        line += b'"type": '
        line += self._quoted(self.type)
        line += b', "start": '
        line += decimal(self.start_sample, self._rate_hz).encode()
        line += b', "end": '
        line += decimal(self.end_sample, self._rate_hz).encode()
        line += b', "label": '
        line += self._quoted(self.label)
        line += b", "
        line += self.details().encode()

    def _quoted(self, name: "str | None") -> bytes:
        if name not in self._quoted_names:
            self._quoted_names[name] = quoted(name).encode()
        return self._quoted_names[name]

    def details(self) -> str:
        """The keys that differ from task to task."""
        return '"confidence": ' + decimal(self.confidence_q12, 4096)


def digest(values: "Iterable[int]") -> int:
    """A hash that stays a small integer, for the self-test."""
    total = 0
    for value in values:
        total = (total * 31 + value) % 16777213
    return total


def quoted(text: "str | None") -> str:
    """A JSON string, or null. `json.dumps` escapes different characters on CPython and on MicroPython."""
    if text is None:
        return "null"
    text = text.replace("\\", "\\\\").replace('"', '\\"')
    for letter in text:
        if letter < " ":
            text = text.replace(letter, "\\u%04x" % ord(letter))
    return '"%s"' % text


def decimal(numerator: int, denominator: int) -> str:
    """The quotient to four places, which keeps every sample and every step of confidence distinct."""
    places = (numerator % denominator * 10000 + denominator // 2) // denominator
    return "%d.%04d" % (numerator // denominator, places)
