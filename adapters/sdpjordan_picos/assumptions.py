"""The ways in which PICOS's conic form of a model differs from the model."""

import math
from collections.abc import Iterator
from typing import Any

import picos
from picos import constraints as kinds
from picos import glyphs
from picos.constraints import uncertain
from picos.expressions import SquaredNorm

_WITH_ROOTS = (
    uncertain.BallUncertainNormConstraint,
    uncertain.MomentAmbiguousExtremumAffineConstraint,
    uncertain.MomentAmbiguousSquaredNormConstraint,
)
_FACTORED = (
    "PICOS has replaced a quadratic form by a Cholesky factor, which is rounded and lacks any "
    "small entries."
)
_INVERTED = "PICOS has replaced a matrix by its rounded inverse or square root."


def assumptions_of(conic: picos.Problem, model: picos.Problem) -> tuple[str, ...]:
    """One sentence for each kind of difference, from every stage between the two."""
    reforms = [] if conic is model else conic.prepared_strategy.reforms
    stages = [model, *(reform.output for reform in reforms)]
    constraints = {c.id: c for stage in stages for c in stage.constraints.values()}
    return tuple(dict.fromkeys(text for c in constraints.values() for text in _differences(c)))


def _differences(constraint: Any) -> Iterator[str]:
    if isinstance(constraint, kinds.ConvexQuadraticConstraint):
        if not _is_rooted(constraint.le0.Q, constraint.le0.L):
            yield _FACTORED
    elif isinstance(constraint, kinds.ConicQuadraticConstraint):
        yield "PICOS takes the factors of a product that bounds a square to be nonnegative."
        form = constraint.smaller
        if not (form.is0 or isinstance(form, SquaredNorm) or form.constant):
            yield from [_FACTORED] * (not _is_rooted(form.A, form.M))
    elif isinstance(constraint, kinds.PowerTraceConstraint):
        yield _exponent(constraint.power.num, constraint.power.den)
    elif isinstance(constraint, kinds.VectorNormConstraint | kinds.MatrixNormConstraint):
        norm = constraint.norm
        for fraction in ((norm.pnum, norm.pden), (norm.qnum, norm.qden)):
            if fraction not in ((1, 1), (2, 1), (math.inf, 1)):
                yield _exponent(*fraction)
    elif isinstance(constraint, _WITH_ROOTS) or _is_in_ellipsoid(constraint):
        yield _INVERTED


def _exponent(numerator: int, denominator: int) -> str:
    """PICOS keeps the fraction alone, so it cannot be told whether that is what was written."""
    fraction = f"{numerator}/{denominator}".removesuffix("/1")
    return f"An exponent is {fraction}, which PICOS may have rounded it to."


def _is_rooted(form: Any, factor: Any) -> bool:
    """Whether a form is diagonal and its factor has every root, each good to its last digits."""
    return list(form.I) == list(form.J) and len(factor) == len(form) == form.size[0]


def _is_in_ellipsoid(constraint: Any) -> bool:
    """Such a membership is a second-order cone at once, and only its name shows the inverse."""
    inverse = glyphs.inverse("A").removeprefix("A")
    return isinstance(constraint, kinds.SOCConstraint) and inverse in constraint.ne.string
