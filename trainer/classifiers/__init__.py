"""Fitting classifiers, and turning them into integers."""
