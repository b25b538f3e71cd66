"""Underground cables (the EDP Distribuição dissertation; CNAIM 2.1). Internal."""
