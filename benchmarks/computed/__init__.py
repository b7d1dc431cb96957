"""Small models whose data are computed, so that what should be 0 comes out as 1e-17."""
