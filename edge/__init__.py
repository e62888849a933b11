"""The streaming runtime."""
