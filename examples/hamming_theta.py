"""The Lovász theta number of a Hamming graph, which bounds the size of a binary code.

    maximise the sum of X's entries  subject to  tr X = 1,  X[i, j] = 0 on the edges,  X ⪰ 0

Nothing here tells sdpjordan about the graph's symmetry. It finds a subspace of a few dimensions
from the data alone, and what remains is a linear program.
"""

import math
from collections.abc import Iterable

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike, NDArray

import sdpjordan as sj


def hamming_edges(bits: int, distances: Iterable[int]) -> NDArray[np.int64]:
    """The pairs of binary words at one of the given distances, as an (m, 2) array."""
    words = np.arange(2**bits)
    flips = words[np.isin(np.bitwise_count(words), list(distances))]
    word, neighbour = np.broadcast_arrays(words[:, None], words[:, None] ^ flips)
    once = word < neighbour
    return np.column_stack([word[once], neighbour[once]])


def theta_problem(order: int, edges: ArrayLike) -> sj.Problem:
    """The theta number of the graph on 0, ..., order - 1 with an (m, 2) array of edges."""
    low, high = np.sort(np.asarray(edges, dtype=np.int64).reshape(-1, 2)).T
    vertices, cone = np.arange(order), sj.PSD(order)

    # A block is its upper triangle by columns: entry i ≤ j is coordinate j (j + 1) / 2 + i,
    # times √2 off the diagonal. For small matrices, sj.svec does this for you.
    diagonal = vertices * (vertices + 3) // 2
    c = np.full(cone.dimension, np.sqrt(2))
    c[diagonal] = 1

    # Row 0 is the trace, and each edge has a row with a single entry.
    rows = np.concatenate([np.zeros(order, dtype=int), 1 + np.arange(len(low))])
    columns = np.concatenate([diagonal, high * (high + 1) // 2 + low])
    b = np.concatenate([[1], np.zeros(len(low))])
    A = sp.csr_array((np.ones(len(rows)), (rows, columns)), shape=(len(b), len(c)))
    return sj.Problem(c, A, b, [cone], maximize=True)


def main(bits: int = 10, distances: Iterable[int] = (2,)) -> sj.Result:
    problem = theta_problem(2**bits, hamming_edges(bits, distances))
    result = sj.solve(problem)
    print(problem, result.reduction, result, sep="\n")
    proof = sj.prove(problem, reuse=result)
    print(proof)
    if math.isfinite(proof.upper):
        print(f"Proved: a code without these distances has at most {math.floor(proof.upper)} words")
    return result


if __name__ == "__main__":
    main()
