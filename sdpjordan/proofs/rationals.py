"""Recognising fractions in computed numbers."""

import numpy as np

from sdpjordan.base.arrays import Floats, Ints, Sparse, reduce_rows, row_indices
from sdpjordan.proofs.verifier.exact import BITS

LARGEST = 2**BITS


def denominators(values: Floats, errors: Floats | float) -> Ints:
    """That of each value's first convergent within its error, or LARGEST if it is no smaller."""
    rest = np.abs(values) % 1
    before, last = np.zeros(len(values)), np.ones(len(values))
    while True:
        scaled = last * values
        going = (np.abs(scaled - np.rint(scaled)) > errors * last) & (last < LARGEST) & (rest > 0)
        if not going.any():
            return np.minimum(last, LARGEST).astype(np.int64)
        whole, rest[going] = np.divmod(1 / rest[going], 1)
        before[going], last[going] = last[going], whole * last[going] + before[going]


def common_multiples(matrix: Sparse, parts: Ints) -> Floats:
    """For each stored entry, the least common multiple of its row's `parts`, up to LARGEST."""
    return np.clip(reduce_rows(np.lcm, matrix, parts), 1, LARGEST)[row_indices(matrix)]
