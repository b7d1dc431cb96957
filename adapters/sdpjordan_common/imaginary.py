"""The imaginary parts of complex equations that are real but for rounding errors.

As a row of its own, such a part may be data in tiny units. Only its real part shows it to be zero.
"""

import inspect
from collections.abc import Iterable, Mapping
from copy import copy
from typing import Any

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj

_NOISE = inspect.signature(sj.solve).parameters["noise"].default


def without_imaginary_noise(
    problem: sj.Problem, runs: Iterable[tuple[int, int]], keywords: Mapping[str, Any]
) -> sj.Problem:
    """Each run is the first and the count of some real parts, which their imaginary ones follow."""
    pairs = [np.arange(first, first + count) + np.array([[0], [count]]) for first, count in runs]
    if not pairs:
        return problem
    real, imaginary = np.hstack(pairs)
    sizes = np.maximum(abs(problem.A).max(axis=1).toarray().ravel(), np.abs(problem.b))
    is_noise = sizes[imaginary] < keywords.get("noise", _NOISE) * sizes[real]
    if not sizes[imaginary[is_noise]].any():
        return problem
    kept, cleaned = np.ones(len(sizes)), copy(problem)
    kept[imaginary[is_noise]] = 0.0
    cleaned.A, cleaned.b = sp.diags_array(kept, format="csr") @ problem.A, kept * problem.b
    return cleaned
