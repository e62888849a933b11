# wearkit's launcher. It stays source, so that it can speak when the compiled modules do not load.
import gc
import json
import sys

# Loading makes much garbage. Left lying between the things that stay, it would cut a small heap to pieces.
gc.threshold(8192)

try:
    with open("/wearkit/current") as _file:
        sys.path.insert(0, "/wearkit/" + _file.read())
except OSError:
    pass  # installed with mip, in /lib

try:
    from wearkit_band.firmware_py.main import main  # type: ignore[import-not-found]

    main()
except (ImportError, ValueError, MemoryError) as error:
    _CURE = "If MicroPython was changed, its .mpy version no longer matches. Run wearkit flash again."
    print(json.dumps({"status": "error", "message": "the firmware does not load (%r). %s" % (error, _CURE)}))
