"""From a text to a value: one parser for each kind, which every tool shares."""
