"""A real problem that hides complex matrices: the energy of a ring of identical systems.

For a stable system x' = M x, the energy ∫ |x|² dt, summed over the unit initial states, is

    minimise tr P  subject to  Mᵀ P + P M + I + S = 0,  P, S ⪰ 0.

Each cell of the ring drives the next and not the one before, so the ring can be turned but not
mirrored. Its Fourier modes then come in conjugate pairs, and each pair is a Hermitian block of the
order of one cell. A real block for the same pair would have twice the order.
"""

import numpy as np
from numpy.typing import NDArray

import sdpjordan as sj

CELL = np.array([[-2, 1, 0], [0, -3, 1], [1, -1, -2]])
COUPLING = np.array([[0, 1, 0], [0, 0, 0], [1, 0, 1]])


def ring(cells: int) -> NDArray[np.float64]:
    """The matrix M of a ring."""
    identity = np.eye(cells)
    return np.kron(identity, CELL) + np.kron(np.roll(identity, 1, axis=0), COUPLING)


def energy_problem(M: NDArray[np.float64]) -> sj.Problem:
    """The program in the variables (svec P, svec S)."""
    cone, identity = sj.PSD(len(M)), sj.svec(np.eye(len(M)))
    units = np.eye(cone.dimension)
    # The matrix of a linear map has the images of the basis as its columns.
    lyapunov = np.column_stack([sj.svec(M.T @ E + E @ M) for E in map(sj.smat, units)])
    c = np.concatenate([identity, np.zeros(cone.dimension)])
    return sj.Problem(c, np.hstack([lyapunov, units]), -identity, [cone, cone])


def main(cells: int = 5) -> sj.Result:
    problem = energy_problem(ring(cells))
    result = sj.solve(problem, subspace="opt", form="decomposed")
    print(problem, result.reduction, *result.reduction.ideals, result, sep="\n")
    return result


if __name__ == "__main__":
    main()
