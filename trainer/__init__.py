"""From recordings to a model file."""
