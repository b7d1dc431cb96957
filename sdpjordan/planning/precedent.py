"""Solving again: the plan of an earlier solve, carried over to new data."""

from contextlib import suppress
from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from sdpjordan.backends import discovery
from sdpjordan.backends.cost import Estimate
from sdpjordan.backends.protocol import Backend
from sdpjordan.checking.original import Original
from sdpjordan.model.budget import AbandonedError, Budget
from sdpjordan.model.errors import TooLargeError
from sdpjordan.model.problem import same_matrix
from sdpjordan.model.solution import Solution
from sdpjordan.planning import policy
from sdpjordan.planning.plans import Attempt, Plan, price
from sdpjordan.planning.request import Request
from sdpjordan.planning.sides import as_given
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.decision import is_decided
from sdpjordan.steps.dualization import dualize, is_dual
from sdpjordan.steps.equilibration import Equilibration
from sdpjordan.steps.face import Face
from sdpjordan.steps.negation import Negation, minimizing
from sdpjordan.steps.restriction import Restriction, decomposed
from sdpjordan.steps.substitution import eliminate
from sdpjordan.subspaces.finder import ContradictionError, Finder


class Run(NamedTuple):
    """How an answer was found, in a form that can be pickled."""

    solver: str
    cost: Estimate
    aim: float
    steps: float | None
    start: Solution | None

    @classmethod
    def of(cls, attempt: Attempt) -> Self | None:
        plan = attempt.plan
        if not (attempt.solver and attempt.verdict.passed):
            return None
        warm = (plan.pace or plan.steps) and attempt.verdict.objective is not None
        aim, steps = (plan.aim, max(plan.steps, policy.MOST_STEPS)) if plan.steps else (1.0, None)
        return cls(attempt.solver, plan.cost, aim, steps, attempt.raw if warm else None)


class Precedent(NamedTuple):
    """An earlier problem, what was made of it, and how that was solved if it was."""

    original: Original
    chain: Chain
    run: Run | None

    def plan(self, request: Request, solver: str | Backend) -> Plan | None:
        """The same plan for a request, unless its data or its arguments rule that out."""
        if (chain := self._carried_over(request)) is None:
            return None
        if (run := self.run) and solver == "auto" and run.solver in discovery.names():
            _, backend, reason = discovery.load(run.solver)
            if backend and not reason:
                return Plan(chain, backend, run.cost, aim=run.aim, steps=run.steps, start=run.start)
        backends = discovery.resolve(solver)
        if run and [backend.name for backend in backends] == [run.solver]:
            return Plan(chain, backends[0], run.cost, start=run.start)
        plan = price(chain, backends)[0]
        return plan if plan.fits and Restriction in map(type, chain.steps) else None

    def _carried_over(self, request: Request) -> Chain | None:
        new, old, kinds = request.problem, self.original.problem, set(map(type, self.chain.steps))
        if (
            request.original.noise != self.original.noise
            or new.maximize != old.maximize
            or not self._suits(request, kinds)
        ):
            return None
        if same_matrix(new, old):
            chain = self.chain.again(new)
            return chain and _as_minimization(chain)
        if new.cones != old.cones or new.A.shape != old.A.shape:
            return None
        start = request.start
        if self.chain.is_as_written:
            return as_given(start) if new.A.nnz <= old.A.nnz else None
        with suppress(AbandonedError, TooLargeError, ContradictionError):
            return self._on_same_subspace(start, kinds, np.random.default_rng(request.seed))
        return None

    def _on_same_subspace(
        self, start: Chain, kinds: set[type], rng: np.random.Generator
    ) -> Chain | None:
        """Another A needs its own elimination and factorisation, but no search or decomposition."""
        steps = self.chain.steps
        cut = next((step for step in steps if isinstance(step, Restriction)), None)
        if not cut or cut.basis is None or cut.projected or kinds & {Face, Equilibration}:
            return None
        was_dual = is_dual(replace(self.chain, steps=steps[: steps.index(cut)]))
        chain = eliminate(dualize(start) if was_dual else start, rng, Budget(), may_fill=True)
        if is_decided(chain) or len(chain.problem.c) != cut.basis.shape[0]:
            return None
        finder = Finder(chain.problem, rng, Budget())
        found = finder.known(cut.subspace, cut.basis)
        return decomposed(chain, finder, found) if found else None

    def _suits(self, request: Request, kinds: set[type]) -> bool:
        for asked, kind in ((request.facial, Face), (request.rescale, Equilibration)):
            if asked is not None and asked != (kind in kinds):
                return False
        cuts = [step for step in self.chain.steps if isinstance(step, Restriction)]
        if not cuts:
            return request.subspace in ("auto", "none")
        form = "projected" if cuts[-1].projected else "decomposed"
        return request.subspace in ("auto", cuts[-1].subspace.name) and form in request.forms


def _as_minimization(chain: Chain) -> Chain:
    """A reduction may end by restoring the sign of the objective. Negating twice is no step."""
    if chain.problem.maximize and isinstance(chain.steps[-1] if chain.steps else None, Negation):
        return replace(minimizing(chain), steps=chain.steps[:-1])
    return minimizing(chain)
