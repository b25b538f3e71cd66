"""A table's columns and geometry, to a layer's checked fields. Internal."""
