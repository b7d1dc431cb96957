"""Equal shares of a multiplier for rows that repeat each other.

An equation between Hermitian matrices states each entry twice. Any split of the multiplier is as
optimal as another, but only the equal one is Hermitian, and people read one triangle of it.
"""

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, largest
from sdpjordan.model.problem import Problem
from sdpjordan.model.repeats import repeats_of


def evenly_shared(problem: Problem, y: Floats) -> Floats:
    """y with its mean on each set of rows that are equal up to sign, and 0 on empty rows."""
    if not (repeats := repeats_of(problem)):
        return y
    (firsts, signs), A, b = repeats, problem.A, problem.b
    shared = signs * np.bincount(firsts, signs * y)[firsts] / np.bincount(firsts)[firsts]
    # Rows may differ in their last digits and mean it. Their multipliers are then huge and opposed.
    change = max(largest((shared - y) @ A), abs(float((shared - y) @ b)))
    terms = max(largest(np.abs(shared) @ abs(A)), float(np.abs(shared) @ np.abs(b)))
    return shared if change <= tolerances.CANCELLED * terms else y
