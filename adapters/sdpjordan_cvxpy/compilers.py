"""The choice between CVXPY's compilers, and the mending of what the newer one gets wrong.

From 1.10 on, CVXPY either builds tensors with SciPy or differentiates the model in C. The second is
up to three times as quick on many small expressions. But its time can grow as the square of the
variables, or of an expression's entries. That makes it thirty times slower on a long control
problem or on partial transposes, and fifteen times on a graph's Laplacian written with `diag`.
"""

import os
from typing import Any

import numpy as np
import scipy.sparse as sp

# Up to this many scalar variables, and entries of an expression in them, differentiation was never
# slower by more than 0.1 s.
_FEW_VARIABLES, _FEW_ENTRIES = 2000, 50_000


def suits_tensors(model: Any) -> bool:
    """Whether to keep CVXPY from differentiating, unless the caller names a compiler."""
    if os.environ.get("CVXPY_DEFAULT_CANON_BACKEND"):
        return False
    count = sum(variable.size for variable in model.variables())
    if count <= _FEW_VARIABLES and _largest_size(model) <= _FEW_ENTRIES:
        return False
    # The tensors broadcast a matrix's diagonal as a column, where NumPy and the model mean a row.
    return not {"diag_mat", "broadcast_to"} <= {atom.__name__ for atom in model.atoms()}


def _largest_size(model: Any) -> int:
    """Of the expressions that are made of others, and so not of the data. Many are shared."""
    stack, sizes = [model], {}
    while stack:
        # A model, which `partial_optimize` puts inside another, has a list of constraints.
        parts = node if isinstance(node := stack.pop(), list) else node.args
        if parts and id(node) not in sizes:
            sizes[id(node)] = getattr(node, "size", 0)
            stack += parts
    return max(sizes.values())


def is_differentiated(program: Any) -> bool:
    return hasattr(program, "extractor")


def whole_hessian(program: Any, rows: int) -> sp.csr_array:
    """P of a differentiated program. CVXPY mirrors one triangle, even of a triangular form."""
    from sparsediffpy._sparsediffengine import problem_hessian

    *arrays, shape = problem_hessian(program.extractor.c_problem._capsule, 1.0, np.zeros(rows))
    P = sp.csr_array(tuple(arrays), shape=shape, copy=True)
    P.eliminate_zeros()
    return P
