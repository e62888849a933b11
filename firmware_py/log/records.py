"""Encodes events as records. An event's text is stored once, and then only how its numbers change."""

from binascii import crc32

from micropython import const

from ...edge.event import quoted

TYPE_CHECKING = False
if TYPE_CHECKING:
    from ...edge.event import Event

_SLOTS = const(40)
# In a template, a number is one character, whose code is 1 more than the number's decimal places.
_DECISION = '{"type": "activity", "label": %s, "confidence": \x05'


class Run:
    """`count` decisions in a row with one label and one length, each `hop` samples after the last."""

    def __init__(self) -> None:
        self.label: str | None = None
        self.count = self.length = self.first_end = self.hop = self.confidence_sum_q12 = 0

    def begin(self, event: "Event") -> None:
        self.label = event.label
        self.count = 1
        self.length = event.end_sample - event.start_sample
        self.first_end = event.end_sample
        self.confidence_sum_q12 = event.confidence_q12

    def extend(self, event: "Event") -> bool:
        """Takes the decision if it continues this run, and returns whether it does."""
        if event.label != self.label or event.end_sample - event.start_sample != self.length:
            return False
        if self.count == 1:
            self.hop = event.end_sample - self.first_end
        elif event.end_sample != self.first_end + self.count * self.hop:
            return False
        self.count += 1
        self.confidence_sum_q12 += event.confidence_q12
        return True


class Encoder:
    """One file's records. Each depends on those before it. docs/band-formats.md lists an entry's values."""

    def __init__(self) -> None:
        self._templates: list[str] = []
        self._values: list[list[int]] = []
        self._decision_templates: dict[str | None, str] = {}
        self._made = self._end = self._lag = 0
        self.entries = bytearray()

    def add_event(self, event: "Event", text: str) -> None:
        """Any event but a decision, with its JSON."""
        values = [0, event.end_sample - self._end, 0, event.end_sample - event.start_sample]
        # A string's own quotes are escaped, so no piece begins inside one.
        pieces = text[:-1].split(', "')
        del pieces[1:3]  # the start and the end
        for at in range(len(pieces)):
            key, _, value = pieces[at].partition('": ')
            integer, _, places = value.partition(".")
            if (integer + places).isdigit():
                values.append(int(integer + places))
                pieces[at] = '%s": %c' % (key, len(places) + 1)
        slot = self._put_slot(', "'.join(pieces), len(values))
        self._put_changes(slot, values)
        self._end = event.end_sample

    def add_run(self, run: Run) -> None:
        if run.label not in self._decision_templates:
            self._decision_templates[run.label] = _DECISION % quoted(run.label)
        step, more = run.first_end - self._end, run.count - 1
        mean_q12 = (run.confidence_sum_q12 + run.count // 2) // run.count
        values = [more, step, run.hop - step if more else 0, run.length, mean_q12 * 10000 + 2048 >> 12]
        slot = self._put_slot(self._decision_templates[run.label], len(values))
        self._put_changes(slot, values)
        self._end = run.first_end + more * run.hop

    def _put_changes(self, slot: int, values: "list[int]") -> None:
        before, self._values[slot] = self._values[slot], values
        changed = 0
        for at in range(len(values)):
            if values[at] != before[at]:
                changed |= 1 << at
        _put(self.entries, changed)
        for at in range(len(values)):
            if values[at] != before[at]:
                _put(self.entries, _zigzag(values[at] - before[at]))

    def _put_slot(self, template: str, size: int) -> int:
        if template in self._templates:
            slot = self._templates.index(template)
            self.entries.append(slot)
            return slot
        slot = self._made % _SLOTS
        self._made += 1
        self._templates[slot : slot + 1] = [template]
        self._values[slot : slot + 1] = [[0] * size]
        text = template.encode()
        self.entries.append(128 | slot)
        _put(self.entries, len(text))
        self.entries.extend(text)
        return slot

    def record(self, lag: int) -> bytearray:
        """All that was added since the last. The clock is `lag` tenths of a second ahead of the samples."""
        body, record = bytearray(), bytearray()
        _put(body, _zigzag(lag - self._lag))
        body.extend(self.entries)
        self._lag = lag
        self.entries[:] = b""  # which keeps its memory
        _put(record, len(body))
        record.extend(body)
        record.extend((crc32(body) & 0xFFFF).to_bytes(2, "little"))
        return record


def _put(out: bytearray, value: int) -> None:
    while value > 127:
        out.append(value & 127 | 128)
        value >>= 7
    out.append(value)


def _zigzag(value: int) -> int:
    return 2 * value if value >= 0 else -2 * value - 1
