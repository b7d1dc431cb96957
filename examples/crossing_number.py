"""A lower bound on the crossing number of the complete bipartite graph K(m, n).

In a drawing, each of the n vertices sees the other m in some cyclic order. Two vertices with the
orders σ and τ force Q[σ, τ] crossings: the least number of swaps of neighbours that turns σ into
the reverse of τ. De Klerk, Maharry, Pasechnik, Richter and Salazar conclude that there are at
least (p n² - Q[σ, σ] n) / 2 crossings, where p is the value of

    minimise ⟨Q, X⟩  subject to  Σ X = 1,  X ⪰ 0,  X ≥ 0.

For m = 7, X has order 720 and p = 4.3593. Zarankiewicz's conjecture would correspond to 4.5.
"""

import math
from fractions import Fraction
from itertools import permutations

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

import sdpjordan as sj


def cyclic_orders(m: int) -> NDArray[np.int64]:
    """The cyclic orders of 0, ..., m - 1 as rows that start with 0, sorted."""
    return np.array([(0, *rest) for rest in permutations(range(1, m))])


def positions(orders: NDArray[np.int64]) -> NDArray[np.int64]:
    """Where each row, which may start anywhere in its cycle, stands in `cyclic_orders`."""
    m = orders.shape[1]
    rotated = np.take_along_axis(orders, (orders.argmin(axis=1)[:, None] + np.arange(m)) % m, 1)
    digits = m ** np.arange(m)[::-1]
    return np.searchsorted(cyclic_orders(m) @ digits, rotated @ digits)


def crossing_matrix(m: int) -> NDArray[np.float64]:
    orders = cyclic_orders(m)
    adjacent = np.zeros((len(orders), len(orders)), dtype=bool)
    for k in range(m):
        swapped = orders.copy()
        swapped[:, [k - 1, k]] = orders[:, [k, k - 1]]
        adjacent[np.arange(len(orders)), positions(swapped)] = True
    return shortest_path(sp.csr_array(adjacent), unweighted=True)[:, positions(orders[:, ::-1])]


def doubly_nonnegative_problem(Q: NDArray[np.float64]) -> sj.Problem:
    """The bound on the least xᵀQx over the simplex, in the variables (svec X, slack)."""
    cone = sj.PSD(len(Q))
    entries = sp.eye_array(cone.dimension)
    A = sp.block_array([[sj.svec(np.ones_like(Q))[None], None], [entries, -entries]])
    zeros = np.zeros(cone.dimension)
    cones = [cone, sj.Nonnegative(cone.dimension)]
    return sj.Problem(np.concatenate([sj.svec(Q), zeros]), A, np.concatenate([[1], zeros]), cones)


def main(m: int = 7) -> sj.Result:
    Q = crossing_matrix(m)
    problem = doubly_nonnegative_problem(Q)
    result = sj.solve(problem)
    print(problem, result.reduction, result, sep="\n")
    proof = sj.prove(problem, reuse=result)
    print(proof)
    if math.isfinite(proof.lower):
        coefficient = math.floor(Fraction(proof.lower) / 2 * 10**4) / 10**4  # down, and exactly
        print(f"Proved: cr(K({m}, n)) >= {coefficient} n^2 - {Q[0, 0] / 2:g} n")
    return result


if __name__ == "__main__":
    main()
