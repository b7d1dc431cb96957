"""A polynomial Lyapunov function, whose sign symmetry the coordinate subspace finds.

For the system  x' = -x + y z,  y' = -y,  z' = -2 z  and a vector m of monomials,

    minimise the mean of V on [-1, 1]³
    subject to  V = mᵀ P m,  -V' = x² + y² + z² + mᵀ Q m,  P, Q ⪰ 0.

Such a V proves that the origin attracts every trajectory, and bounds the integral of x² + y² + z²
along it. Flipping any two signs leaves the system unchanged, so P and Q can be block diagonal. The
coordinate subspace only sets entries to zero: the blocks are still indexed by monomials.
"""

from collections.abc import Sequence

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import sdpjordan as sj

# A monomial is its vector of exponents. A term of the field is (component, coefficient, monomial).
Term = tuple[int, float, Sequence[int]]
FIELD: list[Term] = [(0, -1, (1, 0, 0)), (0, 1, (0, 1, 1)), (1, -1, (0, 1, 0)), (2, -2, (0, 0, 1))]
BASIS = np.array([(1, 0, 0), (0, 1, 0), (0, 0, 1), (0, 1, 1), (0, 2, 0), (0, 0, 2)])


def lyapunov_problem(field: Sequence[Term], basis: NDArray[np.int64]) -> sj.Problem:
    """The program in the variables (svec P, svec Q), with one equation per monomial."""
    first, second = np.tril_indices(len(basis))  # the pairs of monomials, in svec order
    products, weights = basis[first] + basis[second], sj.svec(np.ones((len(basis), len(basis))))
    unit, size = np.eye(basis.shape[1], dtype=int), len(products)

    # The terms of V' + mᵀ Q m + |x|², each in the column of its variable. Constants come last.
    in_P, in_Q = np.arange(2 * size).reshape(2, size)
    exponents = [products - unit[k] + monomial for k, _, monomial in field] + [products, 2 * unit]
    values = [a * products[:, k] * weights for k, a, _ in field] + [weights, np.ones(len(unit))]
    columns = [in_P] * len(field) + [in_Q, np.full(len(unit), 2 * size)]
    _, rows = np.unique(np.vstack(exponents), axis=0, return_inverse=True)
    identity = sp.csr_array((np.concatenate(values), (rows, np.concatenate(columns))))

    means = np.prod((products % 2 == 0) / (products + 1), axis=1)
    c = np.concatenate([means * weights, np.zeros(size)])
    return sj.Problem(c, identity[:, :-1], -identity[:, [-1]], [sj.PSD(len(basis))] * 2)


def main() -> sj.Result:
    problem = lyapunov_problem(FIELD, BASIS)
    result = sj.solve(problem, subspace="coordinate")
    print(result.reduction, result, sep="\n")
    if result.x is not None:
        P, _ = problem.unpack(result.x)
        print("P, over x, y, z, yz, y², z²:", P.round(4), sep="\n")
    return result


if __name__ == "__main__":
    main()
