"""Parses a span's start or end: a number, minutes and seconds, or a date and time."""

import re
from datetime import UTC, datetime

from ....edge.errors import InputError

_NUMBER = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,2})?")
_CLOCK = re.compile(r"(?:(\d{1,3}):)?(\d{1,4}):([0-5]\d(?:[.,]\d+)?)")
_LONGEST = 64


def is_number(text: str) -> bool:
    return len(text) <= _LONGEST and bool(_NUMBER.fullmatch(text))


def parse_time(text: str) -> float:
    """A number as it stands, and anything else in seconds."""
    if is_number(text):
        return float(text.replace(",", "."))
    if clock := _CLOCK.fullmatch(text):
        return 3600 * int(clock[1] or 0) + 60 * int(clock[2]) + float(clock[3].replace(",", "."))
    try:
        date = datetime.fromisoformat(re.sub(r"^(\d{4})[/.](\d\d)[/.]", r"\1-\2-", text))
    except ValueError:
        raise InputError(
            f"{text[:_LONGEST]!r} is not a time. Write it as 75.5, 1:15.5 or 2024-05-29 19:30:34."
        ) from None
    return date.replace(tzinfo=date.tzinfo or UTC).timestamp()
