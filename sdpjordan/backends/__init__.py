"""What a solver must offer, and how solvers are found and chosen."""
