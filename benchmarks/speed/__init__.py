"""`make bench`: time on the emulated Pico and on the host, beside other ways to do the same work."""
