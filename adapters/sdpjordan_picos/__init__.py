"""sdpjordan's adapter for picos."""
