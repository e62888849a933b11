"""The host's side of the wristband: its bundle, flashing it, talking to it, and a virtual one."""
