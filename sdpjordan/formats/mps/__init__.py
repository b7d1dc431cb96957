"""Linear programs in MPS files."""
