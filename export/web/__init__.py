"""The web app: the runtime on MicroPython for WebAssembly, in a folder that installs on a phone."""
