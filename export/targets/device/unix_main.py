"""`main.py` for MicroPython on a PC: serves the job in the file that its argument names."""

import sys

from wearkit.export.targets.device import serve

with open(sys.argv[1], "rb") as source:  # noqa: PTH123
    serve(source, print)
