"""The rule for how wearing the sensor another way changes the signs of its channels.

The other wrist, or the other way up, mirrors one or more of the sensor's axes. Mirroring an axis flips the
acceleration along it, and the rotation about the other two. Magnitudes never flip.
"""


def flips_with(channel: str) -> "set[str]":
    """The axes, of "x", "y" and "z", whose mirroring flips this channel's sign."""
    if channel[-2:] not in ("_x", "_y", "_z"):
        return set()
    own = {channel[-1]}
    return set("xyz") - own if channel[:-2].endswith("gyr") else own
