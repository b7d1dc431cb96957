"""Nesterov and Todd's scaling for a solver's last iterate, which need not lie inside the cone."""

import numpy as np

from sdpjordan.algebra import jordan
from sdpjordan.algebra.automorphism import Automorphism, cholesky
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.model.problem import Problem, layout_of


def scaling(problem: Problem, x: Floats, y: Floats, s: Floats, least: float = 0.0) -> Automorphism:
    """The g with g⁻¹x′ = g*s′ = √μ e, for the pair with x′ - s′ = x - s and x′∘s′ = μe.

    That pair is inside the cone and central, and it is (x, s) if they are so. Its gap is what the
    iterate's errors may do to the value, and at `least` that share of the terms of x·s.
    """
    layout, terms = layout_of(problem), float(np.abs(x) @ np.abs(s))
    unit, weights = jordan.identity(layout), layout.weights
    errors = y @ (problem.b - problem.A @ x), x @ (problem.c - y @ problem.A - s), x @ s
    x_top, s_top = largest(x * unit) or 1.0, largest(s * unit) or 1.0
    # The spectrum of g is as wide as 1/μ, and must stay clear of what is taken for rounding.
    floor = tolerances.NEGLIGIBLE * (terms + np.abs(problem.c) @ np.abs(x) or x_top * s_top)
    mu = max(np.abs(errors).sum(), least * terms, floor) / max(unit.sum(), 1.0)
    # A difference needs common units: those in which the diagonals of x and s are equal.
    ratios = (np.abs(x) + mu / s_top) / (np.abs(s) + mu / x_top)
    even = cholesky(layout, np.sqrt(ratios) * unit * weights)
    difference = (even.inverse(x) - even.adjoint(s)) / (weights * np.sqrt(mu))
    # With eigenvalues x′ - s′ = 2 sinh t in units of √μ, s′ is exp(-t).
    slack = jordan.apply_spectral(layout, difference, lambda z: np.exp(-np.arcsinh(z / 2)))
    return (cholesky(layout, slack * weights).inverse @ even).adjoint
