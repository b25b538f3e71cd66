"""Judge a ranking by later events, and sum it up by district. Internal."""
