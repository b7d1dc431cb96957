"""Sparse matrix blocks: their patterns, the cliques that cover them, and their completion."""
