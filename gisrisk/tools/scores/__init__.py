"""Rank any layer by columns that the user picks. Internal."""
