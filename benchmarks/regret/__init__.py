"""Regret: the time of the defaults over that of the best fixed back end and subspace."""

from benchmarks.regret.cache import load

__all__ = ["load"]
