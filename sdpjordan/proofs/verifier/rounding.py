"""Floating-point products, with bounds on all that rounding and inexact data can do to them.

One operation gives its exact result times 1 + δ with |δ| ≤ UNIT, unless it underflows or overflows.
A sum or a difference loses nothing by underflow. For products, `size` sees to both.
"""

from typing import NamedTuple

import numpy as np

from sdpjordan.base.arrays import Floats, Sparse, with_values

UNIT = 2.0**-53
# Each datum may be off by this part of itself: 4 to 8 units in its last place. Zeros are exact.
DATA = 2.0**-50
# No product of two numbers in this range underflows, and no sum of such products overflows.
TINY, HUGE = 2.0**-400, 2.0**400


class UnprovedError(Exception):
    """A check failed. The message says which, as a clause."""


class Ball(NamedTuple):
    """The vectors that are within `radius` of `centre`, entry by entry."""

    centre: Floats
    radius: Floats


def require_arithmetic() -> None:
    """A library in the same process may have changed the rounding, or switched subnormals off."""
    sums = np.array([1.0, 1.0, 2.0**-1074]) + np.array([2.0**-53, 3 * 2.0**-54, 2.0**-1074])
    if sums.view(np.int64).tolist() != [0x3FF << 52, (0x3FF << 52) + 1, 2]:
        raise UnprovedError("the processor is not rounding to nearest with gradual underflow")


def size(values: Floats) -> Floats:
    """Magnitudes, raised to TINY unless they are 0. Refuses what is too large, or not a number.

    A product a·b is then off by at most UNIT · size(a) · size(b), even if it underflows.
    """
    sizes = np.abs(values)
    if not sizes.max(initial=0.0) <= HUGE:
        raise UnprovedError("a number is too large to work with, or is not a number")
    return np.maximum(sizes, (sizes > 0) * TINY)


def up(values: Floats, roundings: int = 2**33) -> Floats:
    """A bound from above on what was computed from nonnegative numbers by + × ÷ √, as `values`.

    With k roundings on the way and one here, (1 - UNIT)ᵏ⁺¹ (1 + 2 (k + 1) UNIT) ≥ 1. The default
    adds 4e-6, which leaves room for all terms of second order, as in Higham's γₖ = ku/(1 - ku).
    """
    return values * (1 + 4 * UNIT * roundings)


def residual(A: Sparse, z: Ball, b: Floats) -> Ball:
    """A ball that holds b - A z for every z in the ball, and all A and b within DATA of these.

    A row of k entries is summed with an error of at most γₖ₊₁ (|b| + |A| |z|): Higham, (3.5).
    """
    sizes = with_values(A, size(A.data))
    terms = size(b) + sizes @ size(z.centre)
    relative = DATA + UNIT * (np.diff(A.indptr) + 1)
    return Ball(b - A @ z.centre, up(relative * terms + sizes @ size(z.radius)))


def reach(ball: Ball) -> Floats:
    """The largest magnitudes in a ball, but for one rounding."""
    return size(np.abs(ball.centre) + ball.radius)
