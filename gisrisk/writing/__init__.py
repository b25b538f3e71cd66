"""Frames to files, whole or not at all. Internal."""
