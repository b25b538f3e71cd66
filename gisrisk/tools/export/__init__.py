"""``export``: a layer in another system's schema."""
