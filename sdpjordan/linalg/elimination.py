"""The pattern of a sparse Cholesky factor, in the order of approximate minimum degree."""

import numpy as np
import scipy.sparse as sp
from scipy.sparse.csgraph import reverse_cuthill_mckee

from sdpjordan.base import memory
from sdpjordan.base.arrays import Ints, Sparse, with_values
from sdpjordan.base.budget import CALL, SPARSE_FLOP, SWEEP, AbandonedError, Budget
from sdpjordan.linalg.cholesky import sparse_factor

# A graph of this order is factored in milliseconds, however it fills in.
_HARMLESS_ORDER = 300
# What a dense factorisation gains in flops when its order doubles.
_DOUBLING = 8
# A piece of a mesh, or one of several clusters, is denser than the whole by more than this.
_UNEVEN = 1.5


def row_kinds(pattern: Sparse) -> Ints:
    """A number for each row, counted from 0, that is the same for rows with the same columns.

    It comes from a hash of 64 bits, by a generator that is fixed since nothing else depends on it.
    """
    marks = np.random.default_rng(0).integers(2**64, size=pattern.shape[1], dtype=np.uint64)
    sums = np.zeros(pattern.nnz + 1, dtype=np.uint64)
    np.cumsum(marks[pattern.indices], out=sums[1:])
    return np.unique(np.diff(sums[pattern.indptr]), return_inverse=True)[1]


def symbolic_factor(graph: Sparse, budget: Budget) -> tuple[sp.csc_array, Ints]:
    """The strict lower factor of a symmetric graph, and the vertex of each of its columns.

    QDLDL cannot be stopped, so ever larger parts of the graph show first whether it would fill in.
    """
    nodes = graph.shape[0]
    halvings = ((nodes - 1) // _HARMLESS_ORDER).bit_length()
    near = reverse_cuthill_mckee(graph, symmetric_mode=True) if halvings else np.arange(nodes)
    last = np.inf
    for halving in range(halvings, 0, -1):
        part = near[-(nodes >> halving) :]
        lower, _, flops = _factor(piece := graph[part][:, part], budget)
        # If a typical piece fills in, so does the whole, and then no order is of any use.
        is_typical = piece.nnz * 4**halving < _UNEVEN * graph.nnz
        if (
            is_typical
            and 4 * lower.nnz - 2 * piece.nnz > len(part) ** 2
            and budget.allowed < np.inf
        ):
            raise AbandonedError("its pattern fills in")
        # Small parts of a random graph are trees, and then the fill sets in far more steeply.
        growth, last = max(flops / last, _DOUBLING), flops + len(part)
        budget.foresee(growth * flops * SPARSE_FLOP)
        memory.require(_DOUBLING * 40 * lower.nnz, "Ordering a sparse matrix")
    return _factor(graph, budget)[:2]


def _factor(graph: Sparse, budget: Budget) -> tuple[sp.csc_array, Ints, float]:
    budget.charge(15 * (graph.nnz + graph.shape[0]) * SWEEP + 10 * CALL)
    factor = sparse_factor(with_values(graph, np.zeros(graph.nnz)), 1.0)
    assert factor, "The identity is definite."
    lower, _, order, _ = factor
    flops = float(np.sum(np.diff(lower.indptr) ** 2.0))
    budget.charge(flops * SPARSE_FLOP)
    return lower, order.astype(int), flops
