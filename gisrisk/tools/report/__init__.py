"""``report``: a stored result as one page."""
