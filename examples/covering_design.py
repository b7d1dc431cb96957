"""The linear programming bound on a covering design.

A design is a choice of blocks, sets of equal size, such that every subset of a given smaller size
lies in one of them. With fractional choices x, the least number of blocks is

    minimise Σ x  subject to  Σ {x[block] : block ⊇ subset} - surplus[subset] = 1,  x, surplus ≥ 0.

All blocks are alike and so are all subsets, which leaves two dimensions. The solution returned is
the symmetric one, with equal weight on every block, and not a vertex.
"""

from itertools import combinations

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj


def subsets(points: int, size: int) -> sp.csr_array:
    """The indicator vectors of all subsets of one size, as rows."""
    members = np.array(list(combinations(range(points), size)))
    return sp.csr_array(np.eye(points, dtype=np.int8)[members].sum(axis=1))


def covering_problem(points: int, block_size: int, subset_size: int) -> sj.Problem:
    """The fractional covering of the subsets by blocks, in the variables (x, surplus)."""
    shared_points = subsets(points, subset_size) @ subsets(points, block_size).T
    covers = shared_points == subset_size
    rows, blocks = covers.shape
    A = sp.hstack([covers, -sp.eye_array(rows)])
    c = np.concatenate([np.ones(blocks), np.zeros(rows)])
    return sj.Problem(c, A, np.ones(rows), [sj.Nonnegative(blocks), sj.Nonnegative(rows)])


def main(points: int = 10, block_size: int = 7, subset_size: int = 5) -> sj.Result:
    problem = covering_problem(points, block_size, subset_size)
    # Naming a subspace makes the presolve run even where the problem is too small to need it.
    result = sj.solve(problem, subspace="opt")
    print(problem, result.reduction, result, sep="\n")
    return result


if __name__ == "__main__":
    main()
