"""sdpjordan's adapter for cvxopt."""
