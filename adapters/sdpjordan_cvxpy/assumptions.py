"""The ways in which CVXPY's conic form of a model differs from the model."""

from collections.abc import Iterator
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp
from cvxpy.atoms.quad_form import QuadForm, decomp_quad
from cvxpy.constraints.exponential import OpRelEntrConeQuad, RelEntrConeQuad
from cvxpy.reductions.dcp2cone.canonicalizers import CANON_METHODS

_QUADRATURES = (cp.quantum_rel_entr, OpRelEntrConeQuad, RelEntrConeQuad)
# An exponent that is this near to its fraction is that fraction, rounded.
_ROUNDING = 2.0**-50


def assumptions_of(model: cp.Problem) -> tuple[str, ...]:
    """One sentence for each kind of difference."""
    # This function leaves no atom of its own, and is known by its matrix of coefficients.
    marker = max(cp.log_normcdf(cp.Variable()).constants(), key=lambda constant: constant.size)
    found = (_difference(node, in_objective, marker) for node, in_objective in _nodes(model))
    return tuple(dict.fromkeys(filter(None, found)))


def _nodes(model: cp.Problem) -> Iterator[tuple[Any, bool]]:
    """Every part of the model, and whether it is a term of the objective."""
    stack: list[tuple[Any, bool]] = [(model.objective, True), (model.constraints, False)]
    seen = set()
    while stack:
        node, in_objective = stack.pop()
        if node is None or (id(node), in_objective) in seen:
            continue
        seen.add((id(node), in_objective))
        yield node, in_objective
        in_objective &= type(node) not in CANON_METHODS and not isinstance(node, cp.Problem)
        parts = node if isinstance(node, list) else getattr(node, "args", ())
        # A perspective and a support function hold whole models outside their arguments.
        inner = (
            getattr(node, "f", None),
            getattr(getattr(node, "_parent", None), "constraints", None),
        )
        stack += [(part, in_objective) for part in (*parts, *inner)]


def _difference(node: Any, in_objective: bool, marker: cp.Constant) -> str | None:
    if (error := getattr(node, "approx_error", 0.0)) > _ROUNDING:
        return (
            f"CVXPY has moved an exponent by {error:.1g}, to a fraction with a small denominator."
        )
    if isinstance(node, _QUADRATURES) or getattr(node, "quad_approx", None):
        return f"CVXPY has replaced the logarithm in {type(node).__name__} by a quadrature rule."
    if isinstance(node, QuadForm) and not in_objective and not _is_rooted(node.args[1].value):
        return (
            "CVXPY has replaced the matrix of a quad_form by a factor, which is rounded and lacks "
            "any small pivots."
        )
    value: Any = node.value if isinstance(node, cp.Constant | cp.Parameter) else None
    if np.iscomplexobj(value):
        if cp.Constant(value).is_imag() and np.max(abs(value.real)):
            return "CVXPY has dropped the small real part of a complex constant."
    elif isinstance(node, cp.Constant) and _is_same(node, marker):
        return "CVXPY has replaced log_normcdf by a piecewise quadratic."
    return None


def _is_rooted(P: Any) -> bool:
    """Whether P is diagonal and its factor has every root, each good to its last digits."""
    count = sp.csr_array(P).count_nonzero()
    if count > np.count_nonzero(P.diagonal()):
        return False
    return sum(sp.csr_array(factor).count_nonzero() for factor in decomp_quad(P.real)[1:]) == count


def _is_same(first: cp.Constant, second: cp.Constant) -> bool:
    if first.shape != second.shape:
        return False
    return not (sp.csr_array(first.value) != sp.csr_array(second.value)).nnz
