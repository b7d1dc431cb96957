"""Two bounds on the independence number of the polarity graph ER(q), modelled in PICOS.

The vertices are the points of the projective plane modulo a prime q, adjacent when orthogonal.
Lovász's theta is

    maximise the sum of X's entries  subject to  tr X = 1,  X[i, j] = 0 on the edges,  X ⪰ 0,

and Schrijver's theta' adds X ≥ 0 entrywise.
"""

import numpy as np
import picos
from numpy.typing import NDArray

import sdpjordan_picos


def polarity_graph(q: int) -> NDArray[np.bool_]:
    """The adjacency matrix of ER(q) for a prime q, without loops."""
    vectors = np.indices((q, q, q)).reshape(3, -1).T
    leading = vectors[np.arange(q**3), (vectors != 0).argmax(axis=1)]
    points = vectors[leading == 1]
    return (points @ points.T % q == 0) & ~np.eye(len(points), dtype=bool)


def theta_model(adjacency: NDArray[np.bool_], *, nonnegative: bool = False) -> picos.Problem:
    """The theta number of a graph, or theta' if `nonnegative`."""
    X = picos.SymmetricVariable("X", len(adjacency))
    model = picos.Problem()
    model.maximize = picos.sum(X)
    model += [X >> 0, picos.trace(X) == 1]
    # A mask, because PICOS takes very long to index many entries of a large matrix.
    model += (X ^ adjacency.astype(float)) == 0
    if nonnegative:
        model += X.triuvec >= 0
    return model


def main(q: int = 7) -> dict[str, float]:
    adjacency, values = polarity_graph(q), {}
    for name, nonnegative in (("theta", False), ("theta'", True)):
        model = theta_model(adjacency, nonnegative=nonnegative)
        sdpjordan_picos.configure(model, subspace="opt")  # optional: the default is "auto"
        solution = model.solve(solver="sdpjordan")
        print(solution.info["result"].reduction)
        print(f"{name} of ER({q}) = {model.value:.6f}")
        values[name] = model.value
    return values


if __name__ == "__main__":
    main()
