"""Schrijver's bound on A(n, d), the most words of n bits that differ pairwise in d places or more.

Move a code so that one of its words is zero, permute its bits, and average over all such choices.
The chance R[u, v] that it then holds both u and v is a semidefinite matrix of order 2ⁿ, and so is
R'[u, v] = R[0, u + v] - R[u, v]. An entry depends only on the sides of the triangle (0, u, v), and
is zero if a side is shorter than d. The trace of R is the size of the code.

Schrijver (2005) derived the blocks, and found A(19, 6) ≤ 1280. Here they come from the group.
"""

import math

import cvxpy as cp
import numpy as np

import sdpjordan as sj
import sdpjordan_cvxpy


def permuted_bits(n: int) -> sj.Orbitals:
    """A swap of two bits and a rotation generate every permutation of them."""
    words = np.arange(2**n)
    swap = words ^ 3 * ((words ^ words >> 1) & 1)
    return sj.orbitals([swap, words >> 1 | (words & 1) << n - 1])


def code_bound(orbitals: sj.Orbitals, d: int, exact: bool = False) -> cp.Problem:
    u, v = orbitals.rows, orbitals.columns
    sides = np.sort(np.bitwise_count([u, v, u ^ v]), axis=0)
    is_possible = ((sides == 0) | (sides >= d)).all(axis=0)
    if d % 2 == 0:  # Some largest code then has only even distances.
        is_possible &= (sides % 2 == 0).all(axis=0)
    # One variable for each possible triangle, but for the first, which is a point and is certain.
    triangles = np.unique(sides[:, is_possible], axis=1)
    has_shape = 1.0 * (sides[:, :, None] == triangles[:, None, :]).all(axis=0)
    x = cp.Variable(triangles.shape[1] - 1, nonneg=True)
    R = has_shape[:, 0] + has_shape[:, 1:] @ x
    psd = sdpjordan_cvxpy.invariant_psd(orbitals, R, exact)
    psd += sdpjordan_cvxpy.invariant_psd(orbitals, R[orbitals.label(0, u ^ v)] - R, exact)
    return cp.Problem(cp.Maximize((orbitals.sizes * (u == v)) @ R), psd)


def main(n: int = 19, d: int = 6) -> sj.Proof:
    print(orbitals := permuted_bits(n))
    print("The bound is", code_bound(orbitals, d).solve(solver="SDPJORDAN"))
    exact = sdpjordan_cvxpy.from_cvxpy(code_bound(orbitals, d, exact=True))
    print(proof := sj.prove(exact))
    if math.isfinite(proof.upper):
        print(f"Proved: A({n}, {d}) <= {math.floor(proof.upper)}")
    return proof


if __name__ == "__main__":
    main()
