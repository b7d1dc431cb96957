"""The scales of rows and columns that bring a matrix's entries closest to 1.

They minimise Σ log² |rᵢ aᵢⱼ dⱼ|, as Curtis and Reid proposed. Everything here is a logarithm.
"""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, reduce_rows, with_values

_ROUGH_STEPS, _MOST_SPREAD = 100, 200


class LogFit:
    """The stored entries of `logs`, and `count` unknown scales.

    The first belong to the rows. A column takes the mean of the two that are its `ends`.
    """

    def __init__(self, logs: Sparse, ends: Ints, count: int) -> None:
        self.logs, self.ends, self.zero = logs, ends, np.zeros(count)
        self._lengths, columns = np.diff(logs.indptr), ends.shape[1]
        halves = np.full(2 * columns, 0.5), ends.T.ravel(), np.arange(0, 2 * columns + 1, 2)
        self._means = sp.csr_array(halves, (columns, count))
        self._spread = self._means.T

    def significant(self, logs: Floats, ratio: float) -> Mask:
        """The entries that are not below `ratio` of the largest in their row and at both ends."""
        in_column, at_end = np.full(self.logs.shape[1], -np.inf), self.zero - np.inf
        np.maximum.at(in_column, self.logs.indices, logs)
        np.maximum.at(at_end, self.ends.ravel(), np.tile(in_column, 2))
        in_row = reduce_rows(np.maximum, self.logs, logs).repeat(self._lengths)
        tops = np.minimum(in_row, at_end[self.ends].min(axis=0)[self.logs.indices])
        return logs >= tops + math.log(ratio)

    def without_minors(self, scales: Floats, counted: Mask) -> Floats:
        """The fit again, without the entries that it leaves far below their neighbours."""
        rows, columns = self._split(scales)
        scaled = self.logs.data + rows.repeat(self._lengths) + columns[self.logs.indices]
        major = self.significant(np.where(counted, scaled, -np.inf), tolerances.MINOR)
        return self.relax(scales, counted & major)

    def relax(
        self,
        scales: Floats,
        counted: Mask,
        accuracy: float = tolerances.ROUGH_SCALES,
        steps: int = _ROUGH_STEPS,
    ) -> Floats:
        """The least-squares scales of the counted entries. What they leave open stays as it is."""
        ones = with_values(self.logs, counted.astype(float))
        transpose, logs = ones.T, with_values(self.logs, self.logs.data * counted)
        in_row, in_column = ones.sum(axis=1), ones.sum(axis=0)
        roots = np.maximum(self._join(in_row, in_column), 0.5) ** 0.5

        def normal(vector: Floats) -> Floats:
            """The normal equations, with a diagonal near 1."""
            rows, columns = self._split(vector / roots)
            sums = in_row * rows + ones @ columns, transpose @ rows + in_column * columns
            return self._join(*sums) / roots

        matrix = LinearOperator((len(roots),) * 2, normal, dtype=float)
        side = -self._join(logs.sum(axis=1), logs.sum(axis=0)) / roots
        # The accuracy is that of a typical scale, as long as no single one could then be far off.
        spread = min(len(roots) ** 0.5, _MOST_SPREAD)
        limits = {"rtol": tolerances.CONVERGED, "atol": accuracy * spread, "maxiter": steps}
        return cg(matrix, side, scales * roots, **limits)[0] / roots

    def _split(self, scales: Floats) -> tuple[Floats, Floats]:
        return scales[: len(self._lengths)], self._means @ scales

    def _join(self, rows: Floats, columns: Floats) -> Floats:
        """The adjoint of `_split`."""
        joined = self._spread @ columns
        joined[: len(rows)] = rows
        return joined
