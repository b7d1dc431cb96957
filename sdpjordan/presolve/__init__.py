"""Reversible steps and the presolvers that take them, with one folder for each capability."""
