"""From a model file to other formats and other machines."""

from ..edge.errors import InputError


class CheckFailed(InputError):
    """What was made does not compute what the model does. The command line's status for it is 1."""
