"""The bound of `crossing_number.py` for K(9, n), whose matrix has order 40,320.

Renaming the m vertices, or reversing every cyclic order, changes nothing. So X may be taken to be
invariant, with one value on each class, and only one row of Q is needed. De Klerk, Pasechnik and
Schrijver (2007) found p = 7.7352126.
"""

from itertools import permutations

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray
from scipy.sparse.csgraph import shortest_path

import sdpjordan as sj
import sdpjordan_cvxpy

Orders = NDArray[np.int64]


def from_zero(orders: Orders) -> Orders:
    """Each row turned so that it starts with 0."""
    m = orders.shape[1]
    return np.take_along_axis(orders, (orders.argmin(axis=1)[:, None] + np.arange(m)) % m, 1)


def cyclic_orders(m: int) -> Orders:
    return np.array([(0, *rest) for rest in permutations(range(1, m))])


def renamed_and_reversed(orders: Orders) -> sj.Orbitals:
    m = orders.shape[1]
    swap = np.r_[1, 0, 2:m]
    generators = [
        lambda rows: from_zero(swap[rows]),
        lambda rows: from_zero((rows + 1) % m),
        lambda rows: from_zero(rows[:, ::-1]),
    ]
    return sj.orbitals(generators, points=orders)


def crossings(orders: Orders) -> NDArray[np.float64]:
    """The first row of Q: how many swaps of neighbours take each order to the first's reverse."""
    count, m = orders.shape
    digits, swapped = m ** np.arange(m)[::-1], np.tile(orders, (m, 1, 1))
    for k in range(m):
        swapped[k][:, [k - 1, k]] = orders[:, [k, k - 1]]
    neighbours = np.searchsorted(orders @ digits, from_zero(swapped.reshape(-1, m)) @ digits)
    graph = sp.csr_array((np.ones(m * count), (np.tile(np.arange(count), m), neighbours)))
    return shortest_path(graph, unweighted=True, indices=count - 1)


def crossing_bound(orbitals: sj.Orbitals, row: NDArray[np.float64]) -> cp.Problem:
    """The group is transitive, so each class has its first entry in the first row."""
    X, shares = cp.Variable(len(orbitals), nonneg=True), orbitals.sizes / orbitals.degree**2
    rules = [shares @ X == 1, *sdpjordan_cvxpy.invariant_psd(orbitals, X)]
    return cp.Problem(cp.Minimize((shares * row[orbitals.columns]) @ X), rules)


def main(m: int = 9) -> cp.Problem:
    orders = cyclic_orders(m)
    print(orbitals := renamed_and_reversed(orders))
    model = crossing_bound(orbitals, row := crossings(orders))
    p = model.solve(solver="SDPJORDAN")
    print(f"p = {p:.7f}, so cr(K({m}, n)) >= {p / 2:.4f} n^2 - {row[0] / 2:g} n")
    return model


if __name__ == "__main__":
    main()
