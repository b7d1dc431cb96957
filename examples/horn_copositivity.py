"""The Horn matrix is copositive, by a sum of squares.

M is copositive when vᵀ M v ≥ 0 for all v ≥ 0. Put v = (x₁², ..., xₙ²). Then at each level r,

    maximise t  subject to  (Σ v)ʳ (vᵀ M v - t (Σ v)²) = m(x)ᵀ Q m(x),  Q ⪰ 0,

with m(x) the monomials of degree r + 2, is a lower bound on vᵀ M v over the simplex. For the Horn
matrix, level 0 gives 2/√5 - 1 < 0 and proves nothing. Level 1 gives 0, the true minimum.
"""

import numpy as np
import scipy.linalg
import scipy.sparse as sp
from numpy.typing import ArrayLike

import sdpjordan as sj

HORN = scipy.linalg.circulant([1, -1, 1, 1, -1])


def copositivity_problem(M: ArrayLike, level: int) -> sj.Problem:
    """The bound at one level, in the variables (t, svec Q), with one equation per monomial."""
    M = np.asarray(M)
    # Multiplied out, the left side has a term (M[i, j] - t) v_i v_j v_k ... for each index tuple.
    # A monomial is stored as its vector of exponents.
    tuples = np.indices((len(M),) * (level + 2)).reshape(level + 2, -1)
    terms = np.eye(len(M), dtype=int)[tuples].sum(axis=0)
    basis = np.unique(terms, axis=0)

    # The right side has a term for each pair in the basis; tril_indices lists them in svec order.
    first, second = np.tril_indices(len(basis))
    exponents = np.vstack([2 * terms, basis[first] + basis[second]])
    _, monomial = np.unique(exponents, axis=0, return_inverse=True)
    collect = sp.csc_array((np.ones(len(monomial)), (monomial, np.arange(len(monomial)))))
    left, right = collect[:, : len(terms)], collect[:, len(terms) :]

    gram = right * sj.svec(np.ones((len(basis), len(basis))))
    A = sp.hstack([left.sum(axis=1)[:, None], gram])
    b = left @ M[tuples[0], tuples[1]]
    c = np.eye(1, A.shape[1])
    return sj.Problem(c, A, b, [sj.Free(1), sj.PSD(len(basis))], maximize=True)


def main() -> list[sj.Result]:
    results = []
    for level in (0, 1):
        result = sj.solve(copositivity_problem(HORN, level), subspace="opt")
        print(f"level {level}:", result.reduction, result, sep="\n")
        results.append(result)
    return results


if __name__ == "__main__":
    main()
