"""Cones, problems, solutions and the checks that judge them."""
