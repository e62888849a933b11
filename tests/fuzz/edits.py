"""Changes to text that keep its shape, so that they get past a parser's first check."""

import re

VALUES = [
    *b"0 -0 1 -1 2 3 0.5 200 601 3601 86400 1e8 1e-9 1e-320 1e18 1e30 3e38 1e39 1e154 1e308 -1e308".split(),
    *b"1e999 nan NaN inf -inf Infinity 9223372036854775807 -9223372036854775808 18446744073709551616".split(),
    *b"1700000000 1700000000000".split(),
    *b'null true false [] {} [[]] [{}] [1] [null] ["a"] {"a":1} "" " " "a" "/"'.split(),
    *rb'"\ud800" "\u0000" "$x^$" "1e999" "nan" "." ".." 1:2:3 99:99 0001-01-01T00:00:00+23:59'.split(),
    *b'9999-12-31T23:59:59 2024-02-30 "2001-01-01T00:00:00+23:59" "2099-12-31T23:59:59-23:59"'.split(),
    *(each.encode() for each in ("", "\0", "²", "٣", "−1", "1,5", "9" * 400, "9" * 4400, "[" * 1100)),
    b"0x" + b"f" * 4000,
]
_TOKEN = re.compile(rb'"[^"\n]*"|[-+.\w]+')
_VALUE = re.compile(rb'(?<=[:=] )(?:"[^"\n]*"|[-+.\w]+|\[[^][]*\]|\{[^{}]*\})|-?\d[-+.:\deT]*')
_CELL = re.compile(rb"([,;\t])")


def edited(data, random):
    """Replaces a value, all its like or a whole column, or else moves lines."""
    found = list(random.choice([_TOKEN, _VALUE, _VALUE]).finditer(data))
    if not found:
        return random.choice(VALUES)
    old, way = random.choice(found), random.randrange(8)
    new = random.choice(VALUES) if random.random() < 0.7 else random.choice(found)[0]
    if way < 4:
        return data[: old.start()] + new + data[old.end() :]
    if way == 4:
        return data.replace(old[0], new, 100)
    lines = data.split(b"\n")
    first, last = sorted(random.randrange(len(lines) + 1) for _ in range(2))
    if way == 5:
        column, is_scaled = 2 * random.randrange(8), random.random() < 0.5
        power = b"e%d" % random.choice([-320, -40, -9, 3, 9, 18, 37, 300, 307])
        for at in range(random.choice([1, first]), len(lines)):
            if column < len(cells := _CELL.split(lines[at])):
                cells[column] = cells[column] + power if is_scaled else new[:40]
                lines[at] = b"".join(cells)
    else:
        lines[first:last] = random.choice([[], lines[first:last] * 2, lines[first:last][::-1]])
    return b"\n".join(lines)
