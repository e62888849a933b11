"""The wristband's firmware, for MicroPython. The host ships these files, and never imports them."""
