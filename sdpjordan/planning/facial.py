"""Facial reduction, repeated with ever dearer searches until none finds more."""

import math
from collections.abc import Iterator
from contextlib import suppress

import numpy as np

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Options
from sdpjordan.checking.units import units_of
from sdpjordan.faces.auxiliary import exact_certificates, rough_certificate
from sdpjordan.faces.dominance import dominant_certificate, least_seconds
from sdpjordan.faces.rows import may_have_semidefinite_rows, semidefinite_rows
from sdpjordan.model.arrays import Floats
from sdpjordan.model.budget import AbandonedError, Budget
from sdpjordan.model.errors import TooLargeError
from sdpjordan.model.problem import Problem
from sdpjordan.model.solution import Solution, Status
from sdpjordan.planning import policy
from sdpjordan.planning.averaging import averaged_certificates, has_symmetric_constraints
from sdpjordan.planning.plans import price
from sdpjordan.planning.request import Request
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.cone_change import convert
from sdpjordan.steps.decision import is_decided
from sdpjordan.steps.dualization import dualize, is_dual
from sdpjordan.steps.equilibration import equilibrate
from sdpjordan.steps.face import restrict_to_face
from sdpjordan.steps.pruning import drop_dependent
from sdpjordan.steps.substitution import eliminate
from sdpjordan.subspaces.finder import ContradictionError


def may_lie_on_face(request: Request, chain: Chain) -> bool:
    """Whether the pass over single rows is wanted, and could find something."""
    return request.facial is not False and may_have_semidefinite_rows(chain.problem)


class FacialReducer:
    """Single rows are always searched. The rest, and an `exact` search, must fit `budget`.

    Constraints with much symmetry are first searched in their subspace, within `averaging`.
    `is_unsettled` says that the exact search saw a face for x, and could not pin it down.
    """

    def __init__(
        self, exact: bool, rng: np.random.Generator, budget: Budget, averaging: float = 0.0
    ) -> None:
        self._averaging, self._is_symmetric = Budget(averaging, budget.deadline), False
        self.rng, self.budget, self.always = rng, budget, Budget(deadline=budget.deadline)
        self.exact, self.is_unsettled, self._has_seen = exact, False, False

    def reduce(self, chain: Chain, both_sides: bool) -> Chain:
        """The chain on the smallest faces that are found, or the same chain if none is.

        The caller's own side comes first, since where there is a duality gap it has the value.
        """
        while not is_decided(chain):
            chain = self._on_side(chain, dual=False)
            if not both_sides or chain is (chain := self._on_side(chain, dual=True)):
                break
        return chain

    def _on_side(self, chain: Chain, dual: bool) -> Chain:
        if is_decided(chain):
            return chain
        side, found = chain if is_dual(chain) == dual else dualize(chain), chain
        has_time = self.exact or self.budget.affords(least_seconds(side.problem.A.nnz))
        may_average = self._averaging.affords(policy.presolve_seconds(side.problem))
        self._is_symmetric = may_average and has_symmetric_constraints(side.problem)
        if not (has_time or self._is_symmetric or may_have_semidefinite_rows(side.problem)):
            return chain
        units = units_of(side.problem)
        side = equilibrate(side, units) if policy.is_badly_scaled(side.problem, units) else side
        with suppress(AbandonedError, TooLargeError):
            side = eliminate(side, self.rng, self.always, may_fill=False)
            while not is_decided(side) and (smaller := self._step(side)):
                found = side = eliminate(smaller, self.rng, self.always, may_fill=False)
            if found is side and found is not chain and not is_decided(side):
                return drop_dependent(side, self.rng, Budget(policy.ELIMINATION_SECONDS))
        return side if is_decided(side) else found

    def _step(self, chain: Chain) -> Chain | None:
        self._has_seen = False
        for y in self._certificates(chain.problem):
            if y is not None and (smaller := restrict_to_face(chain, y, self.always)):
                return smaller
        self.is_unsettled |= self._has_seen and not is_dual(chain)
        return None

    def _certificates(self, problem: Problem) -> Iterator[Floats | None]:
        yield semidefinite_rows(problem, self.always)
        if self._is_symmetric:
            # The basis of a face hides the symmetry, so there is one chance.
            self._is_symmetric = False
            search = FacialReducer(True, self.rng, self._averaging)._certificates
            with suppress(AbandonedError, TooLargeError, ContradictionError):
                yield from averaged_certificates(problem, search, self.rng, self._averaging)
        with suppress(AbandonedError, TooLargeError):
            yield dominant_certificate(problem, self.budget, pairs=False)
            yield dominant_certificate(problem, self.budget, pairs=True)
        if self.exact and math.prod(problem.A.shape) <= policy.EXACT_ENTRIES:
            with suppress(AbandonedError, TooLargeError):
                if (rough := rough_certificate(problem, self._solve)) is not None:
                    self._has_seen = True
                    yield from exact_certificates(problem, rough, self.rng, self.budget)

    def _solve(self, problem: Problem) -> Solution:
        plan = price(Chain(problem), discovery.resolve("clarabel"))[0]
        if not plan.fits or plan.cost.seconds > policy.EXACT_SECONDS:
            return Solution(Status.FAILED)
        self.budget.charge(plan.cost.seconds)
        conversion = convert(problem, plan.backend.cones)
        return conversion.lift(
            plan.backend.solve(conversion.problem, Options(policy.EXACT_TOLERANCE))
        )
