"""Setting aside loose bounds, and penalties that should never be paid.

One bound of 1e9 beside data near 1 takes nine digits from a solver. So the bound is left out, and a
variable with such a cost is held at zero. The way back restores both, for the judge to verify.
"""

from dataclasses import dataclass, replace
from enum import Flag

import numpy as np

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Ints, Mask, Sparse, assemble, cancel, largest
from sdpjordan.checking.cones import cone_violation
from sdpjordan.checking.units import units_of
from sdpjordan.model.layout import Layout
from sdpjordan.model.problem import Problem, derive, layout_of, slacks_of
from sdpjordan.model.solution import CERTIFICATES, Solution
from sdpjordan.presolve.basic.pruning import Pruning
from sdpjordan.presolve.chain import Chain, Step


class Outliers(Flag):
    NONE = 0
    BOUNDS = 1
    PENALTIES = 2
    BOTH = 3


@dataclass(frozen=True, eq=False)
class SettingAside(Step):
    """Of `problem`, the `bounds` went with their `slacks`, and the `penalized` columns alone.

    Row k of `shares` combines equations into one that gives free variable `priced[k]` in terms of
    penalized slacks, which took over its cost.
    """

    problem: Problem
    rest: Pruning
    bounds: Ints
    slacks: Ints
    penalized: Ints
    priced: Ints
    shares: Sparse

    def lift(self, solution: Solution) -> Solution:
        A, b, c = self.problem.A, self.problem.b, self.problem.c
        lifted, affine = self.rest.lift(solution), solution.status not in CERTIFICATES
        x, y, s = lifted.x, lifted.y, lifted.s
        if x is not None:
            # The solver's error in a priced variable would be multiplied by its cost.
            x[self.priced] = 0.0
            x[self.priced] = self.shares @ (affine * b - A @ x)
            if len(self.bounds):
                x[self.slacks] = (affine * b - A @ x)[self.bounds] / A[self.bounds, self.slacks]
        if y is not None and s is not None:
            y = y + affine * c[self.priced] @ self.shares
            s[self.penalized] = (affine * c - y @ A)[self.penalized]
        return replace(lifted, y=y)

    def new_cones(self) -> Layout:
        is_kept = np.isin(np.arange(self.rest.shape[1]), self.rest.columns)
        return Layout(layout_of(self.problem).without(~is_kept))

    def embed(self, z: Floats) -> Floats:
        conic = layout_of(self.problem).conic
        x = np.zeros(len(conic))
        x[np.isin(conic, self.rest.columns)] = z
        return x

    def project(self, x: Floats) -> Floats:
        return x[np.isin(layout_of(self.problem).conic, self.rest.columns)]


def violated_outliers(chain: Chain, solution: Solution) -> Outliers:
    """Which of the things that a chain has set aside matter after all, to its solution."""
    found = Outliers.NONE
    for index, step in enumerate(chain.steps):
        if not isinstance(step, SettingAside):
            continue
        lifted = Chain(chain.problem, chain.steps[index:]).lift(solution)
        for kind, vector, places in (
            (Outliers.BOUNDS, lifted.x, step.slacks),
            (Outliers.PENALTIES, lifted.s, step.penalized),
        ):
            if vector is not None:
                part = np.zeros(len(vector))
                part[places] = vector[places]
                violation = cone_violation(layout_of(step.problem), part, 0.0)
                found |= kind if violation > tolerances.ROUNDING * largest(part) else found
    return found


def set_aside(chain: Chain, kinds: Outliers, least: float) -> Chain:
    """Leave out the outliers of the given kinds that are at least `least` as they are written."""
    problem = chain.problem
    A, b, c, layout = problem.A, problem.b, problem.c, layout_of(problem)
    if not kinds or max(largest(b), largest(c)) < least:
        return chain
    units = units_of(problem)
    loose = _outlying(b, units.rows, least) & (Outliers.BOUNDS in kinds)
    dear = _outlying(c, units.columns, least) & (Outliers.PENALTIES in kinds)
    if not (loose.any() or dear.any()):
        return chain
    priced, shares, cost = _moved_to_slacks(problem, dear)
    off_diagonal = np.ones(len(c), dtype=bool)
    off_diagonal[layout.diagonal] = False
    penalized = layout.whole_cones(off_diagonal | ((cost > 0) & (dear | (cost != c))))
    rows, columns, signs = slacks_of(problem)
    roomy = np.zeros(len(c), dtype=bool)
    roomy[columns] = off_diagonal[columns] | (loose[rows] & (b[rows] * signs > 0))
    roomy = layout.whole_cones(roomy & ~penalized)
    if not (gone := roomy | penalized).any():
        return chain
    bounds, slacks = rows[roomy[columns]], columns[roomy[columns]]
    rest = Pruning(np.delete(np.arange(len(b)), bounds), np.flatnonzero(~gone), A.shape)
    smaller = derive(
        problem,
        A=A[rest.rows][:, rest.columns],
        b=b[rest.rows],
        c=cost[rest.columns],
        offset=problem.offset + float(c[priced] @ (shares @ b)),
        cones=layout.without(gone),
    )
    step = SettingAside(problem, rest, bounds, slacks, np.flatnonzero(penalized), priced, shares)
    return chain.then(smaller, step)


def _outlying(data: Floats, scales: Floats | float, least: float) -> Mask:
    """The data above the lowest wide gap in their canonical sizes."""
    sizes = np.abs(data * scales)
    real = (sizes > tolerances.NOISE * largest(sizes)) | (np.abs(data) > tolerances.NOISE)
    ascending = np.sort(sizes[real])
    above = ascending[1:][ascending[1:] >= tolerances.OUTLYING * ascending[:-1]]
    smallest = sizes.min(where=np.abs(data) >= least, initial=np.inf)
    above = above[above * tolerances.OUTLYING > smallest]
    return sizes >= above.min(initial=np.inf)


def _moved_to_slacks(problem: Problem, dear: Mask) -> tuple[Ints, Sparse, Floats]:
    """The dear free variables whose cost can be put on slacks alone, how, and the new costs.

    A modelling tool writes t ≥ 0 or t ≥ |r| with a free t. Then t is the slack of its own bound, or
    the mean of those of t - r ≥ 0 and t + r ≥ 0.
    """
    A, c, free = problem.A, problem.c, layout_of(problem).free
    priced = free[dear[free]]
    entries = A[:, priced].T.tocoo()
    variable, row = entries.coords
    has_slack = np.bincount(slacks_of(problem).rows, minlength=A.shape[0])[row] > 0
    is_own = has_slack & (np.diff(A.indptr)[row] == 2) & (problem.b[row] == 0)
    used = is_own | (has_slack & (np.bincount(variable, is_own, len(priced))[variable] == 0))
    counts = np.bincount(variable, used, len(priced))[variable[used]]
    triplet = variable[used], row[used], 1 / (counts * entries.data[used])
    shares = assemble([triplet], (len(priced), A.shape[0]))
    # A combination that reaches another free variable would make that one dear instead.
    reached = (shares @ A)[:, free]
    sizes = abs(reached).sum(axis=1)
    alone = np.flatnonzero(np.abs(sizes - 1) <= tolerances.CANCELLED)
    priced, shares = priced[alone], shares[alone]
    cost = cancel(c, A.T, c[priced] @ shares)
    cost[free] = c[free]
    cost[priced] = 0.0
    return priced, shares, cost
