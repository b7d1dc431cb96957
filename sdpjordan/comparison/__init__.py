"""Timing solvers with and without the reduction, each run in a process of its own."""
