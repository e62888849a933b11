"""Glue for phones. Unlike the rest of `edge`, it needs CPython."""
