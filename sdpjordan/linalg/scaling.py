"""The scales of rows and columns that bring a matrix's entries closest to 1.

They minimise Σ log² |rᵢ aᵢⱼ dⱼ|, as Curtis and Reid proposed. Everything here is a logarithm.
"""

import math

import numpy as np
import scipy.sparse as sp
from scipy.sparse.linalg import LinearOperator, cg

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, reduce_rows, with_values

_ROUGH_STEPS, _MOST_SPREAD = 50, 200


class LogFit:
    """The stored entries of `logs`, and `count` unknown scales.

    The first belong to the rows. A column takes the mean of the two others that are its `ends`.
    """

    def __init__(self, logs: Sparse, ends: Ints, count: int) -> None:
        self.logs, self.ends, self.zero = logs, ends, np.zeros(count)
        self._lengths, (self._rows, columns) = np.diff(logs.indptr), logs.shape
        halves = np.full(2 * columns, 0.5), ends.T.ravel(), np.arange(0, 2 * columns + 1, 2)
        self._means = sp.csr_array(halves, (columns, count - self._rows))

    def significant(self, logs: Floats, ratio: float) -> Mask:
        """The entries that are not below `ratio` of the largest in their row and at both ends."""
        if (is_near_top := logs >= logs.max(initial=0) + math.log(ratio)).all():
            return is_near_top
        in_column, at_end = (np.full(length, -np.inf) for length in self._means.shape)
        np.maximum.at(in_column, self.logs.indices, logs)
        np.maximum.at(at_end, self.ends.ravel(), np.tile(in_column, 2))
        in_row = reduce_rows(np.maximum, self.logs, logs).repeat(self._lengths)
        tops = np.minimum(in_row, at_end[self.ends].min(axis=0)[self.logs.indices])
        return logs >= tops + math.log(ratio)

    def without_minors(self, scales: Floats, counted: Mask) -> Floats:
        """The fit again, without the entries that it leaves far below their neighbours."""
        rows, columns = scales[: self._rows], self._means @ scales[self._rows :]
        scaled = self.logs.data + rows.repeat(self._lengths) + columns[self.logs.indices]
        major = self.significant(np.where(counted, scaled, -np.inf), tolerances.MINOR)
        return self.relax(scales, counted & major) if (counted & ~major).any() else scales

    def relax(
        self,
        scales: Floats,
        counted: Mask,
        accuracy: float = tolerances.ROUGH_SCALES,
        steps: int = _ROUGH_STEPS,
    ) -> Floats:
        """The least-squares scales of the counted entries. What they leave open stays as it is.

        A row's best scale follows from those of its columns, so only those are solved for.
        """
        ones, means = with_values(self.logs, counted.astype(float)), self._means
        logs, transpose, spread = with_values(ones, self.logs.data * counted), ones.T, means.T
        row_ones, column_ones = map(np.ones, ones.shape)
        in_row, in_column = ones @ column_ones, transpose @ row_ones
        shares = 1 / np.maximum(in_row, 1.0)
        roots, row_logs = np.maximum(spread @ in_column, 0.5) ** 0.5, logs @ column_ones

        def normal(vector: Floats) -> Floats:
            """The normal equations, with a diagonal near 1."""
            columns = means @ (vector / roots)
            return spread @ (in_column * columns - transpose @ (ones @ columns * shares)) / roots

        matrix = LinearOperator((len(roots),) * 2, normal, dtype=float)
        side = spread @ (transpose @ (row_logs * shares) - row_ones @ logs) / roots
        # The accuracy is that of a typical scale, as long as no single one could then be far off.
        most = accuracy * min(len(roots) ** 0.5, _MOST_SPREAD)
        start, tolerance = scales[self._rows :] * roots, tolerances.CONVERGED
        found = cg(matrix, side, start, rtol=tolerance, atol=most, maxiter=steps)[0] / roots
        rows = -(row_logs + ones @ (means @ found)) * shares
        return np.append(np.where(in_row > 0, rows, scales[: self._rows]), found)
