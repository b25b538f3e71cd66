"""Tools that run a subject's model many times: robustness and budgets. Internal."""
