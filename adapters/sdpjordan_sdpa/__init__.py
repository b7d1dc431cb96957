"""sdpjordan's adapter for sdpa."""
