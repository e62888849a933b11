"""From logs of events to an account of what a patient did."""
