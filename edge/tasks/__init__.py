"""What a model can do with a stream. Each task fits `stream.Task`."""
