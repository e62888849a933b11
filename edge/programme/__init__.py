"""Guiding a patient through a programme, on the device."""
