"""The doubly nonnegative bound of a quadratic assignment problem.

Placing each facility i at its own site p(i) costs Σ flow[i, j] distance[p(i), p(j)]. Let Y[ia, jb]
stand for "i is at a and j is at b". The cost is then at least

    minimise ⟨flow ⊗ distance, Y⟩  subject to  Y ⪰ 0,  Y ≥ 0,  Σ Y = n²,
        Σ_a Y[ia, ia] = 1,  Σ_i Y[ia, ia] = 1,  Y[ia, jb] = 0 if just one of i = j and a = b holds.

The instance here cuts the Petersen graph into equal halves. The best cut has 5 edges, each counted
in both directions, and the bound of 10 proves it.
"""

from itertools import combinations

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import sdpjordan as sj


def assignment_problem(flow: NDArray, distance: NDArray) -> sj.Problem:
    """The bound for two symmetric matrices, in the variables (svec Y, slack)."""
    n = len(flow)
    row, column = np.tril_indices(n * n)  # the entries of Y, in svec order
    (i, a), (j, b) = np.divmod(row, n), np.divmod(column, n)
    entries = sp.eye_array(len(row), format="csr")
    diagonal, clashing, others = row == column, (i == j) != (a == b), (i != j) & (a != b)

    margins = np.vstack([np.kron(np.eye(n), np.ones(n)), np.kron(np.ones(n), np.eye(n))])
    slacks = int(others.sum())
    A = sp.block_array(
        [
            [sj.svec(np.ones((n * n, n * n)))[None], None],
            [sp.csr_array(margins) @ entries[diagonal], None],
            [entries[clashing], None],
            [entries[others], -sp.eye_array(slacks)],  # Y ≥ 0: each entry equals a slack
        ]
    )
    right = np.concatenate([[n * n], np.ones(2 * n), np.zeros(np.count_nonzero(~diagonal))])
    c = np.concatenate([sj.svec(np.kron(flow, distance)), np.zeros(slacks)])
    return sj.Problem(c, A, right, [sj.PSD(n * n), sj.Nonnegative(slacks)])


def petersen_bisection() -> tuple[NDArray, NDArray]:
    """The Petersen graph as the flow, and distance 1 between sites in different halves."""
    pairs = [set(pair) for pair in combinations(range(5), 2)]
    flow = np.array([[u.isdisjoint(v) for v in pairs] for u in pairs], dtype=float)
    return flow, np.kron(1 - np.eye(2), np.ones((5, 5)))


def main() -> sj.Result:
    problem = assignment_problem(*petersen_bisection())
    result = sj.solve(problem)
    print(problem, result.reduction, result, sep="\n")
    return result


if __name__ == "__main__":
    main()
