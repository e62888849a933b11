"""Measures what the training report shows beyond the score: other choices, and the two kinds of error."""
