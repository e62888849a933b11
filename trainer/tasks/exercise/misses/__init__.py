"""Finds out what an exercise model can count, and why it missed a set."""
