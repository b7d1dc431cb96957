"""sdpjordan's adapter for clarabel."""
