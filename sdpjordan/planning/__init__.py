"""The plans for a problem, and the order in which they are tried."""
