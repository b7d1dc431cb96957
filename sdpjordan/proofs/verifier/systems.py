"""The four systems of a problem. A feasible point of each proves one claim.

Take the problem as: minimise c·x + x·Px/2 + offset with A x = b and x in K. A maximisation is
negated first. Every symmetric cone is its own dual, and s is zero where x is free.

- `primal` is the problem itself. The value of a point is an upper bound.
- `dual` is Aᵀy + s - P w = c with s in K. If P ⪰ 0, then x·Px/2 ≥ w·Px - w·Pw/2, and so the
  objective is at least b·y + s·x - w·Pw/2 + offset, where s·x ≥ 0. The system minimises the
  negative of that bound.
- `primal_infeasible` is Aᵀy + s = 0 and b·y = 1. A feasible x would give 0 = 1 + s·x ≥ 1.
- `dual_infeasible` is A x = 0, P x = 0 and c·x = -1 with x in K. Along x the objective falls
  without end from any feasible point, and a point of `dual` would give -1 = s·x ≥ 0.
"""

import hashlib
from itertools import groupby
from numbers import Real
from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import ArrayLike

from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats, Sparse, assemble, largest
from sdpjordan.base.errors import InputError, TooLargeError
from sdpjordan.model.cones import Cone, Free, RotatedSecondOrder
from sdpjordan.model.noise import noisy_lines
from sdpjordan.model.problem import Problem, derive, layout_of, quadratic_of, snapshot

CLAIMS = ("primal", "dual", "primal_infeasible", "dual_infeasible")
_CLEANED = (
    "Data that look like the rounding errors of zeros were dropped as noise: {:,} in all, the "
    "largest about {:.0e}. The proof is of the problem so cleaned. If they are meant, pass noise=0."
)
_FACTORED = (
    "The rows that stand for the quadratic objective have been changed, so the proof is of those "
    "rows, with their rounded factor of P."
)


class System(NamedTuple):
    """A minimisation, with z·Pz/2 on its first variables added to its objective."""

    claim: str
    problem: Problem
    P: Sparse


class Statement(NamedTuple):
    """The problem that a proof speaks of. The digest only tells of a mix-up."""

    primal: System
    maximize: bool
    noise: float
    digest: str
    assumptions: tuple[str, ...]


def statement_of(problem: Problem, noise: float) -> Statement:
    """A proof chooses what counts as noise, and so must not be able to clean real data away."""
    given = snapshot(problem)
    if not (isinstance(noise, Real) and 0 <= noise <= tolerances.ROUNDING):
        raise InputError(f"In a proof, noise must lie between 0 and 1e-14, not {noise!r}.")
    if others := layout_of(given).nonsymmetric:
        raise InputError(
            f"Bounds can be proved over symmetric cones only, and the problem has {others[0].cone}."
        )
    if sum(given.A.shape) >= 2**28:
        raise TooLargeError("The problem has too many rows and variables for a proof.")
    (m, n), cones, P = given.A.shape, given.cones, sp.csr_array((0, 0))
    assumptions = list(given.assumptions)
    if (quadratic := quadratic_of(given)) and not _ends_in_epigraph(given, quadratic.F):
        assumptions.append(_FACTORED)
    elif quadratic:
        k = quadratic.F.shape[0] + 2
        m, n, cones, P = m - k, n - k - 1, cones[:-2], (quadratic.P + quadratic.P.T) / 2

    def minimisation(data: Problem) -> System:
        if P.shape[0]:
            data = derive(data, A=data.A[:m, :n], b=data.b[:m], c=data.c[:n], cones=cones)
        if data.maximize:
            data = derive(data, c=-data.c, offset=-data.offset, maximize=False)
        return System("primal", data, P)

    primal = minimisation(given)
    digest = _digest(primal, given.maximize)
    if dropped := noisy_lines(given, noise):
        primal = minimisation(dropped.dropped_from(given))
        lost = np.concatenate([given.A.data[dropped.A], given.b[dropped.b], given.c[dropped.c]])
        assumptions.append(_CLEANED.format(len(lost), largest(lost)))
    return Statement(primal, given.maximize, float(noise), digest, tuple(assumptions))


def system_for(claim: str, primal: System) -> System:
    """The variables are x, or (w, y, s) with s on the cones alone. A certificate has no w."""
    if claim not in CLAIMS:
        raise InputError(f"there is no claim {claim!r}")
    if claim == "primal":
        return primal
    problem, none, count = primal.problem, sp.csr_array((0, 0)), primal.P.shape[0]
    (m, n), conic, entries = problem.A.shape, layout_of(problem).conic, primal.P.tocoo()
    P = assemble([(entries.row, entries.col, entries.data)], (n, count))
    if claim == "dual_infeasible":
        return System(
            claim, _ray(problem, sp.vstack([problem.A, P.T]), problem.c, problem.cones), none
        )
    slacks = assemble([(conic, np.arange(len(conic)), 1.0)], (n, len(conic)))
    cones = [cone for cone in problem.cones if not isinstance(cone, Free)]
    A, c = sp.hstack([problem.A.T.tocsr(), slacks], "csr"), np.pad(-problem.b, (0, len(conic)))
    if claim == "primal_infeasible":
        return System(claim, _ray(problem, A, c, (Free(m), *cones)), none)
    A, c = sp.hstack([-P, A], "csr") if count else A, np.pad(c, (count, 0))
    dual = derive(
        problem, A=A, b=problem.c, c=c, offset=-problem.offset, cones=(Free(count + m), *cones)
    )
    return System(claim, dual, primal.P)


def _ray(problem: Problem, A: Sparse, c: Floats, cones: tuple[Cone, ...]) -> Problem:
    """A z = 0 and c·z = -1, with no objective."""
    A, b = sp.vstack([A, sp.csr_array(c[None])], "csr"), np.append(np.zeros(A.shape[0]), -1.0)
    return derive(problem, A=A, b=b, c=np.zeros(len(c)), offset=0.0, cones=cones)


def _ends_in_epigraph(problem: Problem, F: Sparse) -> bool:
    """Whether the last rows and variables still stand for v·Pv/2, as `from_inequalities` left them.

    They are u - t = 0, u′ = σ and F v = w, for (u, u′, w) in a rotated cone and t at the cost σ.
    """
    (m, n), k = problem.A.shape, F.shape[0] + 2
    if problem.cones[-2:] != (RotatedSecondOrder(k), Free(1)) or m < k:
        return False
    sigma, index, F = problem.b[m - k + 1], np.arange(k), F.tocoo()
    triplets = [(F.row + 2, F.col, -F.data), (index, n - k - 1 + index, 1.0), (0, n - 1, -1.0)]
    return (
        sigma > 0
        and np.array_equal(problem.b[m - k :], sigma * (index == 1))
        and np.array_equal(
            problem.c[n - k - 1 :], [*[0] * k, -sigma if problem.maximize else sigma]
        )
        and not (problem.A[m - k :] - assemble(triplets, (k, n))).nnz
        and not problem.A[: m - k, n - k - 1 :].nnz
    )


def _digest(primal: System, maximize: bool) -> str:
    """SHA-256 of the data. It leaves out the factor of P, which differs from machine to machine."""
    problem = primal.problem
    runs = [f"{len(list(run))} {cone}" for cone, run in groupby(problem.cones)]
    sha = hashlib.sha256(",".join(runs).encode())
    parts: list[ArrayLike] = [[maximize, problem.offset], problem.b, problem.c]
    for matrix in (problem.A, primal.P):
        parts += [matrix.indptr, matrix.indices, matrix.data]
    for part in parts:
        # Adding 0.0 makes one number of -0.0 and 0.0.
        values = np.add(part, 0.0).astype("<f8", copy=False)
        sha.update(f";{len(values)}:".encode())
        sha.update(values.data)
    return sha.hexdigest()
