"""A point of the central path, and the problem in the basis where that point is the identity."""
