"""Ask a decision maker for curves, weights and beliefs. Internal."""
