"""Semidefinite matrices as V V*, and back."""

from collections.abc import Mapping
from typing import Any

import numpy as np
from numpy.typing import NDArray

from sdpjordan.base import memory, tolerances
from sdpjordan.base.arrays import Floats, Ints, largest
from sdpjordan.model.layout import Layout
from sdpjordan.model.vectorization import SQRT2, position, units

# V V* is formed in strips of about this many entries.
_STRIP = 2**20


def factor_of(matrix: NDArray[Any]) -> NDArray[Any]:
    """A thin V with V V* the semidefinite part of a real, complex or n × n × 4 matrix."""
    memory.require(5 * matrix.nbytes, "Factoring a matrix")
    if matrix.ndim == 3:
        return _pivoted_cholesky(matrix)
    values, vectors = np.linalg.eigh(matrix)
    return _without_slight_columns((vectors * np.sqrt(np.maximum(values, 0.0)))[:, ::-1])


def thinned(factor: NDArray[Any]) -> NDArray[Any]:
    """What `factor_of` would give for V V*: orthogonal columns, the longest first."""
    return _without_slight_columns(factor @ np.linalg.eigh(factor.conj().T @ factor)[1][:, ::-1])


def _slight(diagonal: Floats) -> Floats:
    return tolerances.LEFT_OUT * (diagonal + min(largest(diagonal), 1.0))


def _without_slight_columns(factor: NDArray[Any]) -> NDArray[Any]:
    tails = np.cumsum(np.abs(factor[:, ::-1]) ** 2, axis=1)
    is_needed = (tails > _slight(tails[:, -1:])).any(axis=0)
    return np.ascontiguousarray(factor[:, : np.count_nonzero(is_needed)])


def _pivoted_cholesky(matrix: Floats) -> Floats:
    """For quaternions, of which LAPACK knows nothing."""
    rest, factor = matrix.copy(), np.zeros((len(matrix), 0, 4))
    slight = _slight((diagonal := np.einsum("ii->i", rest[..., 0])).clip(min=0.0))
    while (diagonal > slight).any():
        pivot = np.argmax(diagonal * (diagonal > slight))
        column = rest[:, pivot] / np.sqrt(diagonal[pivot])
        conjugate = column * [1, -1, -1, -1]
        rest -= np.einsum("iu,upq,jq->ijp", column, units(4), conjugate, optimize=True)
        factor = np.concatenate([factor, column[:, None]], axis=1)
    return factor


def whole_vector(
    layout: Layout, places: Ints, values: Floats, factors: Mapping[int, NDArray[Any]]
) -> Floats:
    """The vector with `values` at `places`. Elsewhere it is V V* in cones with a factor, or 0."""
    memory.require(8 * layout.dimension, f"A vector of {layout.dimension:,} entries")
    whole = np.zeros(layout.dimension)
    for cone, factor in factors.items():
        _write_product(factor, whole[layout.starts[cone] :])
    whole[places] = values
    return whole


def _write_product(factor: NDArray[Any], block: Floats) -> None:
    order, degree = len(factor), 1 + np.iscomplexobj(factor)
    for first in range(0, order, width := max(_STRIP // max(order, 1), 1)):
        columns = np.arange(first, last := min(first + width, order))
        parts = (SQRT2 * factor[first:last].conj() @ factor[:last].T).view(float)
        parts[columns - first, degree * columns] /= SQRT2
        is_upper = np.arange(degree * last) <= degree * columns[:, None]
        block[position(0, first, degree) : position(0, last, degree)] = parts[is_upper]
