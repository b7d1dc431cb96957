"""Facial reduction, repeated with ever dearer searches until none finds more."""

import math
from collections.abc import Iterator, Sequence
from contextlib import suppress

import numpy as np

from sdpjordan.backends import discovery
from sdpjordan.backends.cost import estimate, shape_of
from sdpjordan.backends.protocol import Options
from sdpjordan.base import tolerances
from sdpjordan.base.arrays import Floats
from sdpjordan.base.budget import AbandonedError, Budget
from sdpjordan.base.errors import TooLargeError
from sdpjordan.checking.faces import proven_face
from sdpjordan.checking.tilt import SMALL
from sdpjordan.checking.units import units_of
from sdpjordan.model.problem import Problem, layout_of
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.cone_change import convert
from sdpjordan.presolve.basic.decision import is_decided
from sdpjordan.presolve.basic.dualization import dualize, is_dual
from sdpjordan.presolve.basic.equilibration import equilibrate, is_badly_scaled
from sdpjordan.presolve.basic.pruning import drop_dependent
from sdpjordan.presolve.basic.sides import elimination_seconds
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.faces.auxiliary import exact_certificates, rough_certificate
from sdpjordan.presolve.faces.averaging import averaged_certificates, has_symmetric_constraints
from sdpjordan.presolve.faces.dominance import dominant_certificate, least_seconds
from sdpjordan.presolve.faces.rows import may_have_semidefinite_rows, semidefinite_rows
from sdpjordan.presolve.faces.step import restrict_to_face
from sdpjordan.presolve.symmetry.finder import ContradictionError

# The exact search is for small problems, whose auxiliary program takes at most these seconds.
_EXACT_SECONDS = 5.0


def is_small(problem: Problem) -> bool:
    return math.prod(problem.A.shape) <= SMALL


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

    def reduce(self, chain: Chain, sides: Sequence[bool] = (False, True)) -> Chain:
        """The chain on the smallest faces that are found, or the same chain if none is.

        `sides` are false for the caller's own, and true for its dual. The caller's comes first,
        since where there is a duality gap it has the value.
        """
        while True:
            for dual in sides:
                before, chain = chain, self._on_side(chain, dual)
            if len(sides) < 2 or chain is before:
                return chain

    def _on_side(self, chain: Chain, dual: bool) -> Chain:
        if is_decided(chain) or not self.always.ends_in_time(elimination_seconds(chain)):
            return chain
        side, found = chain if is_dual(chain) == dual else dualize(chain), chain
        has_time = self._wants_programs(side.problem)
        may_average = self._averaging.affords(elimination_seconds(side))
        self._is_symmetric = may_average and has_symmetric_constraints(side.problem)
        if not (has_time or self._is_symmetric or may_have_semidefinite_rows(side.problem)):
            return chain
        units = units_of(side.problem)
        side = equilibrate(side, units) if is_badly_scaled(side.problem, units) else side
        with suppress(AbandonedError, TooLargeError):
            side = eliminate(side, self.rng, self.always, may_fill=False)
            while not is_decided(side) and (smaller := self._step(side)):
                found = side = eliminate(smaller, self.rng, self.always, may_fill=False)
            if found is side and found is not chain and not is_decided(side):
                return drop_dependent(side, self.rng, Budget(100 * elimination_seconds(side)))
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
        if self._wants_programs(problem):
            with suppress(AbandonedError, TooLargeError):
                yield dominant_certificate(problem, self.budget, pairs=False)
                yield dominant_certificate(problem, self.budget, pairs=True)
        if self.exact and is_small(problem):
            with suppress(AbandonedError, TooLargeError):
                if (rough := rough_certificate(problem, self._solve)) is not None:
                    self._has_seen = True
                    candidates = exact_certificates(problem, rough, self.rng, self.budget)
                    yield from (y for y in candidates if _is_pinned(problem, y))

    def _wants_programs(self, problem: Problem) -> bool:
        """A linear problem needs no interior point, and the search is as dear as its solve."""
        is_curved = bool(layout_of(problem).blocks)
        return self.exact or (is_curved and self.budget.affords(least_seconds(problem.A.nnz)))

    def _solve(self, problem: Problem) -> Solution:
        (backend,) = discovery.resolve("clarabel")
        if (seconds := estimate(backend, shape_of(problem)).seconds) > _EXACT_SECONDS:
            return Solution(Status.FAILED)
        self.budget.charge(seconds)
        conversion = convert(problem, backend.cones)
        return conversion.lift(backend.solve(conversion.problem, Options(tolerances.AUXILIARY)))


def _is_pinned(problem: Problem, y: Floats) -> bool:
    """On a tilted face, a row with a zero right side can read 1e-8 x = 0."""
    face = proven_face(problem, [Solution(Status.PRIMAL_INFEASIBLE, y=y)], of_x=True)
    return face is not None and face.tilt <= tolerances.EXPOSING
