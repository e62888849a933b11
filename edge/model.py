"""A model, and how to load it from a file."""

from .errors import DAMAGED, InputError, bounded, names, require
from .sections import read_device_section

TYPE_CHECKING = False
if TYPE_CHECKING:
    from array import array
    from typing import BinaryIO

    from .description import Description


class Model:
    """A description (`spec`) and the integer arrays that it refers to by name."""

    def __init__(self, spec: "Description", arrays: "dict[str, array[int]]") -> None:
        self.spec = spec
        self.arrays = arrays
        self.rate_hz = bounded(spec["rate_hz"], 1, 1000, "rate_hz")
        self.inputs = names(spec["inputs"], "the inputs")
        self.labels = names(spec["labels"], "the labels")

    def array(self, name: str, typecode: str, length: int) -> "array[int]":
        """The named array, which must be exactly what a kernel is about to assume."""
        require([name, typecode, length] in self.spec["arrays"], "array %s has the wrong shape" % name)
        return self.arrays[name]


def load(path: str) -> Model:
    """Read a model file, without the section that only the host needs.

    Parameters
    ----------
    path
        The `.wkm` file.

    Returns
    -------
    Model
        The model, for `Runtime`. It has `labels`, `rate_hz` and `inputs`, the names of its channels.

    Raises
    ------
    InputError
        If the file is not a model, is damaged, or has a newer format.
    OSError
        If the file cannot be opened.

    Examples
    --------
    >>> model = load("model.wkm")
    """
    with open(path, "rb") as file:
        return read(file)


def read(file: "BinaryIO") -> Model:
    """Check and read the device section, and leave `file` just past it."""
    spec, arrays = read_device_section(file)
    try:
        return Model(spec, arrays)
    except (KeyError, TypeError, ValueError) as error:
        raise InputError(DAMAGED % error)
