"""Dropping single entries that are rounding errors.

Left in, one could become a pivot, or all that remains of a row, or hide a symmetry or a pattern.
"""

from dataclasses import dataclass
from typing import Self

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints
from sdpjordan.model.noise import noisy_entries
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.chain import Chain, Data, Step


@dataclass(frozen=True, eq=False)
class Denoising(Step):
    """Entries of A were zeroed, and b and c at `rows` and `columns`. The answer stays as it is."""

    literal = True

    rows: Ints
    columns: Ints

    def lift(self, solution: Solution) -> Solution:
        return solution

    def again(self, data: Data) -> tuple[Self, Data]:
        return self, Data(_zeroed(data.b, self.rows), _zeroed(data.c, self.columns), data.offset)


def _zeroed(values: Floats, places: Ints) -> Floats:
    """Only those that are still tiny."""
    tiny = np.abs(values[places]) < tolerances.ROUNDING * tolerances.LARGEST_NEIGHBOUR
    values = values.copy()
    values[places[tiny]] = 0.0
    return values


def denoise(chain: Chain, noise: float) -> Chain:
    if (found := noisy_entries(chain.problem, noise)) is None:
        return chain
    step = Denoising(np.flatnonzero(found.b), np.flatnonzero(found.c))
    return chain.then(found.dropped_from(chain.problem), step)
