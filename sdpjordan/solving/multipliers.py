"""Equal shares of a multiplier for rows that repeat each other.

An equation between Hermitian matrices states each entry twice. Any split of the multiplier is as
optimal as another, but only the equal one is Hermitian, and people read one triangle of it.
"""

import numpy as np
import scipy.sparse as sp

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.linalg.gram import generic_vector
from sdpjordan.model.problem import Problem


def evenly_shared(problem: Problem, y: Floats) -> Floats:
    """y with its mean on each set of rows that are equal up to sign, and 0 on empty rows."""
    A, b = problem.A, problem.b
    if A.shape[1] > 2 * A.nnz:
        used, numbers = np.unique(A.indices, return_inverse=True)
        A = sp.csr_array((A.data, numbers, A.indptr), shape=(len(b), len(used)))
    # Two generic sums tell the rows apart. Once sorted by the first, equal rows are neighbours.
    weights = generic_vector(2 * A.shape[1] + 2).reshape(-1, 2)
    sums = A @ weights[1:] + b[:, None] * weights[0]
    signs = np.sign(sums[:, 0])
    order = np.argsort(signs * sums[:, 0])
    steps = np.abs(np.diff((signs[:, None] * sums)[order], axis=0)).max(axis=1)
    magnitudes = abs(A)
    sizes = magnitudes @ np.ones(A.shape[1]) + np.abs(b)
    is_new = steps > tolerances.NOISE * sizes[order[1:]]
    if is_new.all() and signs.all():
        return y
    classes = np.empty(len(y), dtype=int)
    classes[order] = np.append(0, np.cumsum(is_new))
    shared = signs * (np.bincount(classes, signs * y) / np.bincount(classes))[classes]
    # Rows may differ in their last digits and mean it. Their multipliers are then huge and opposed.
    change = max(largest((shared - y) @ A), abs((shared - y) @ b))
    terms = max(largest(np.abs(shared) @ magnitudes), np.abs(shared) @ np.abs(b))
    return shared if change <= tolerances.CANCELLED * terms else y
