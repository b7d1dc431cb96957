"""Gaining digits by a change of variables that takes an iterate to the identity."""
