"""sdpjordan's adapter for scs."""
