"""Splitting sparse matrix blocks into cliques, and completing them again."""
