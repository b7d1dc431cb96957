"""Fawzi and Parrilo's lower bound on the completely positive rank, solved in both forms.

The cp-rank of W is the least number of terms in W = Σ v vᵀ with vectors v ≥ 0. With w the entries
of W in one vector, and the rows and columns of X indexed by pairs ij, it is at least

    minimise t  subject to  [[X, w], [wᵀ, t]] ⪰ 0,   X ⪯ W ⊗ W,   X[ij, ij] ≤ W[i, j]²,
                            X[ij, kl] = X[il, kj]  for i < k and j < l.

The decomposed form has small blocks and dense data. The projected form keeps the blocks, and so
the sparsity, and only drops equations.
"""

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

import sdpjordan as sj

Z = np.array([[4, 0, 1], [0, 4, 1], [1, 1, 3]])


def cp_rank_problem(W: ArrayLike) -> sj.Problem:
    """The bound for a symmetric matrix W, in the variables (svec X, t)."""
    W = np.asarray(W, dtype=float)
    n, w = len(W), W.ravel()
    size, pairs = sj.PSD(n * n).dimension, np.arange(n * n)
    X, t = sp.eye_array(size, size + 1, format="csr"), sp.eye_array(1, size + 1, k=size)

    def entries(row: NDArray[np.int64], column: NDArray[np.int64]) -> sp.csr_array:
        """The svec coordinates of X at row ≤ column, as linear forms in the variables."""
        return X[(column * (column + 1) // 2 + row).ravel()]

    # Each cone holds h - G v. The svec of the bordered matrix is (svec X, √2 w, t).
    cones = [sj.PSD(n * n + 1), sj.PSD(n * n), sj.Nonnegative(n * n)]
    G = sp.vstack([-X, sp.csr_array((n * n, size + 1)), -t, X, entries(pairs, pairs)])
    h = np.concatenate([np.zeros(size), np.sqrt(2) * w, [0], sj.svec(np.kron(W, W)), w**2])

    first, second = np.triu_indices(n, 1)
    (i, j), (k, m) = np.ix_(first, first), np.ix_(second, second)
    minors = entries(i * n + j, k * n + m) - entries(i * n + m, k * n + j)
    return sj.Problem.from_inequalities(t, G, h, cones, minors, np.zeros(minors.shape[0]))


def main(W: ArrayLike | None = None) -> list[sj.Result]:
    problem = cp_rank_problem(np.kron(Z, Z) if W is None else W)
    print(problem)
    results = []
    for form in ("decomposed", "projected"):
        result = sj.solve(problem, subspace="01", form=form)
        print(f"\n{form}:", result.reduction, result.reduction.problem, result, sep="\n")
        results.append(result)
    return results


if __name__ == "__main__":
    main()
