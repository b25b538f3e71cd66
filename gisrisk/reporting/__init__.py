"""The HTML report, and the maps and charts that tools share. Start reading at ``page``."""
