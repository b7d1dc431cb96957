"""Euclidean Jordan algebras: their arithmetic, and their decomposition into simple ideals."""
