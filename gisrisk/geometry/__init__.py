"""Distances, discs and areas in true metres, whatever the CRS. Internal."""
