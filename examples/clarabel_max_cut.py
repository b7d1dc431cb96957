"""Presolving a Clarabel model: the Goemans-Williamson bound on the largest cut of a cycle.

    minimise Σ y  subject to  Diag(y) - L / 4 ⪰ 0,  with L the graph's Laplacian

The data and the solution are Clarabel's own. Only the line that makes the solver changes.
"""

from typing import Any

import clarabel
import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import sdpjordan as sj
import sdpjordan_clarabel


def cycle(order: int) -> NDArray[np.float64]:
    """The adjacency matrix of a cycle."""
    step = np.roll(np.eye(order), 1, axis=0)
    return step + step.T


def max_cut_data(adjacency: NDArray[np.float64]) -> tuple[Any, ...]:
    """Clarabel's P, q, A, b and cones. Its triangles are laid out as `sj.svec` does."""
    order = len(adjacency)
    laplacian = np.diag(adjacency.sum(axis=1)) - adjacency
    b = -sj.svec(laplacian) / 4
    A = -sp.eye_array(len(b), format="csc")[:, np.flatnonzero(sj.svec(np.eye(order)))]
    return sp.csc_array((order, order)), np.ones(order), A, b, [clarabel.PSDTriangleConeT(order)]


def main(order: int = 101) -> Any:
    P, q, A, b, cones = max_cut_data(cycle(order))
    settings = clarabel.DefaultSettings()
    settings.verbose = False

    # In place of clarabel.DefaultSolver(P, q, A, b, cones, settings).solve()
    solution = sdpjordan_clarabel.DefaultSolver(P, q, A, b, cones, settings).solve()

    if solution.result is not None:  # None for a model that went to Clarabel unchanged
        print(solution.result.reduction)
    print(f"{solution.status}: no cut has more than {solution.obj_val:.6f} edges")
    return solution


if __name__ == "__main__":
    main()
