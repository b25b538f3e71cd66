"""Files as people have them, to tables with geometry. Internal."""
