"""sdpjordan's adapter for cvxpy."""
