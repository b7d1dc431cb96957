"""Finding an admissible subspace, and restricting the problem to it."""
