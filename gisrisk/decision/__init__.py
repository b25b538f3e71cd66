"""Utility curves, expected loss and ranking, for any subject. Internal."""
