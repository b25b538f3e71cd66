"""Files to checked rows, and frames to files. Internal."""
