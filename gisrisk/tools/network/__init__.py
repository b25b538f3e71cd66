"""Faults that cascade past breakers, and the time to failure of a line. Internal."""
