"""Erdős's pentagon problem: at most 24/625 of the five-vertex sets of a large triangle-free graph
are pentagons. Grzesik, and Hatami, Hladký, Král', Norine and Razborov, proved it by flag algebras.

Fix three vertices that induce a given type, and let p hold the share of the other vertices that
have each neighbourhood among them. For Q ⪰ 0 the mean of p·Qp is nonnegative, and in a large graph
it is a sum over the five-vertex graphs H, of a coefficient q(H) times the density of H. The
densities add up to 1, so the pentagon's is at most the largest [H is the pentagon] + q(H).

    minimise t  subject to  [H is the pentagon] + q(H) ≤ t for each H,  Q ⪰ 0 for each type

The data are floats such as 1/120. `prove(exact=True)` reads them as fractions.
"""

from itertools import combinations, permutations, product

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

import sdpjordan as sj
from sdpjordan_cvxpy import exact_values, from_cvxpy

ORDERS = np.array(list(permutations(range(5))))
TYPES = {"no edge": (0, 0, 0), "one edge": (1, 0, 0), "two edges": (1, 1, 0)}


def labellings() -> NDArray[np.int64]:
    """For each triangle-free graph of five vertices, its 120 adjacency matrices."""
    graphs, (rows, columns) = {}, np.transpose(list(combinations(range(5), 2)))
    for edges in product((0, 1), repeat=10):
        A = np.zeros((5, 5), dtype=int)
        A[rows, columns] = A[columns, rows] = edges
        if not np.trace(A @ A @ A):
            copies = A[ORDERS[:, :, None], ORDERS[:, None, :]]
            graphs[min(copy.tobytes() for copy in copies)] = copies
    return np.array(list(graphs.values()))


def flag_model() -> tuple[cp.Problem, dict[str, cp.Variable]]:
    graphs, matrices = labellings(), {}
    bounds = cp.Constant((graphs[:, 0].sum(axis=1) == 2).all(axis=1).astype(float))
    for name, edges in TYPES.items():
        graph, order = np.nonzero((graphs[:, :, [0, 0, 1], [1, 2, 2]] == edges).all(axis=2))
        flags, pairs = np.unique(graphs[graph, order, 3:, :3] @ [1, 2, 4], return_inverse=True)
        counts = np.zeros((len(graphs), len(flags), len(flags)))
        np.add.at(counts, (graph, *pairs.reshape(-1, 2).T), 1)
        Q = matrices[name] = cp.Variable((len(flags), len(flags)), PSD=True)
        bounds = bounds + counts.reshape(len(graphs), -1) / len(ORDERS) @ cp.vec(Q, "C")
    t = cp.Variable()
    return cp.Problem(cp.Minimize(t), [bounds <= t]), matrices


def main() -> sj.Proof:
    model, matrices = flag_model()
    proof = sj.prove(from_cvxpy(model), exact=True)
    values = exact_values(model, proof)
    for name, Q in matrices.items():
        print(f"Q for the type with {name}:")
        width = max(len(str(entry)) for entry in values[Q].flat)
        for row in values[Q]:
            print(*(str(entry).rjust(width + 1) for entry in row))
    print(*proof.notes, sep="\n")
    print(f"Proved: the density of pentagons is at most {proof.value}")
    return proof


if __name__ == "__main__":
    main()
