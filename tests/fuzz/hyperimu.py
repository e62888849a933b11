"""HyperIMU's packets, whole and in pieces."""

import math

from wearkit.edge.phone.hyperimu import Packets


def seeds():
    return [
        b"@ HyperIMU\n0.1,0.2,9.8\r\n0.1,0.3,9.7\r\n",
        b"1700000000000,0a:1b:2c:3d:4e:5f,0.1,0.2,9.8,0,0,1#1700000000020,0.1,0.2,9.8,0,0,1,#",
        b"20,1,2,3,4,5,6,7,8,9\n40,1,2,3,4,5,6,7,8,9\n",
    ]


def samples(data, sensors, size):
    packets, found, rest = Packets(sensors, 50, lambda _: None), [], b""
    for at in range(0, len(data), size):
        more, rest = packets.split(rest, data[at : at + size])
        found += more
        assert len(rest) < 5000
    return found


def check(data):
    for sensors in (None, "gyr,mag,acc"):
        found = samples(data, sensors, len(data) + 1)
        assert found == samples(data, sensors, 7 + len(data) // 5)
        for time_s, acc, gyr in found:
            assert len(acc) == 3 and (gyr is None or len(gyr) == 3)
            assert all(map(math.isfinite, [time_s, *acc, *(gyr or [])]))
