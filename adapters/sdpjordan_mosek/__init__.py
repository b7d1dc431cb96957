"""sdpjordan's adapter for mosek."""
