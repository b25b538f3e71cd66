"""Lightning on transmission lines (Leite et al. 2009). Internal."""
