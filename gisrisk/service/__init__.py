"""Every tool over OGC API, and a web map. Only ``gisrisk serve`` loads it."""
