"""sdpjordan's adapter for qics."""
