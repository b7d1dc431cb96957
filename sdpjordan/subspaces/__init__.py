"""The projector onto L, and the searches for an admissible subspace."""
