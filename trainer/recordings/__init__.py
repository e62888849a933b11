"""Finding and reading recordings.

`finding` turns paths into sheets (through `formats`), `tracks` finds each sensor in a sheet, `grouping` and
`assembly` make recordings of the tracks, and `labels` labels them.
"""

from .hints import Hints
from .recording import Recording

__all__ = ["Hints", "Recording"]
