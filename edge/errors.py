"""The one error that wearkit raises for anything a user can put right."""

DAMAGED = "the model file is damaged (%s). Copy it again, or train it again."


class InputError(ValueError):
    """Bad input. The message names the cause and, where there is one, the cure.

    Examples
    --------
    >>> try:
    ...     wearkit.run("model.wkm", "walk.csv")
    ... except wearkit.InputError as error:
    ...     print(error)
    """


def require(condition: object, message: str) -> None:
    if not condition:
        raise InputError(message)


def bounded(value: object, low: int, high: int, name: str) -> int:
    """Return `value` if it is an integer in range. Kernels check nothing, so sizes pass through here."""
    if isinstance(value, int) and low <= value <= high:
        return int(value)  # JSON's `true` would be no integer to a kernel
    raise InputError("%s must be a whole number from %d to %d, not %r" % (name, low, high, value))


def names(value: object, name: str) -> "list[str]":
    """Return `value` if it is a list of strings."""
    if isinstance(value, list) and all(isinstance(item, str) for item in value):
        return value
    raise InputError("%s must be a list of names" % name)
