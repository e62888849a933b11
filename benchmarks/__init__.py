"""Measurements of wearkit. Each file runs on its own."""
