"""Solving again: the plan of an earlier solve, carried over to new data."""

from dataclasses import replace
from typing import NamedTuple, Self

import numpy as np

from sdpjordan.backends import discovery
from sdpjordan.backends.cost import Estimate
from sdpjordan.backends.protocol import Backend
from sdpjordan.model.problem import same_matrix
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.basic.negation import as_minimization
from sdpjordan.presolve.basic.sides import as_given
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.settings import Settings
from sdpjordan.presolve.symmetry.presolver import on_same_subspace
from sdpjordan.solving import policy
from sdpjordan.solving.plans import Attempt, Plan
from sdpjordan.solving.pricing import price
from sdpjordan.solving.reading import Reading

_REUSED = "The steps of the earlier solve were used again."


class Run(NamedTuple):
    """How an answer was found, in a form that can be pickled."""

    solver: str
    cost: Estimate
    tolerance: float
    iterations: int | None
    start: Solution | None

    @classmethod
    def of(cls, attempt: Attempt) -> Self | None:
        plan = attempt.plan
        if not (attempt.solver and attempt.verdict.passed):
            return None
        is_warm = hasattr(plan.backend, "pace") and attempt.verdict.objective is not None
        start = attempt.raw if is_warm else None
        if not plan.iterations:
            return cls(attempt.solver, plan.cost, 1.0, None, start)
        most = max(plan.iterations, 2 * policy.GROWTH * policy.FEWEST_ITERATIONS)
        return cls(attempt.solver, plan.cost, plan.tolerance, most, start)


class Precedent(NamedTuple):
    """An earlier problem, what was made of it and by what settings, and how that was solved."""

    reading: Reading
    chain: Chain
    settings: Settings
    run: Run | None

    def plan(self, reading: Reading, settings: Settings, solver: str | Backend) -> Plan | None:
        """The same plan for another problem, unless its data or the arguments rule that out."""
        if not (
            settings.admits(self.settings) and (chain := self._carried_over(reading, settings))
        ):
            return None
        if (run := self.run) and solver == "auto" and run.solver in discovery.names():
            _, backend, reason = discovery.load(run.solver)
            if backend and not reason:
                plan = Plan(chain, backend, run.cost, start=run.start, reason=_REUSED)
                return replace(plan, iterations=run.iterations, tolerance=run.tolerance)
        backends = discovery.resolve(solver)
        if run and [backend.name for backend in backends] == [run.solver]:
            return Plan(chain, backends[0], run.cost, start=run.start, reason=_REUSED)
        plan = replace(price(chain, backends)[0], reason=_REUSED)
        return plan if plan.fits and chain.has_full_rank else None

    def _carried_over(self, reading: Reading, settings: Settings) -> Chain | None:
        new, old = reading.root.problem, self.reading.root.problem
        earlier = self.reading.after_root(self.chain)
        if reading.original.noise != self.reading.original.noise or new.maximize != old.maximize:
            return None
        if same_matrix(new, old):
            chain = earlier.again(new)
            return chain and as_minimization(replace(chain, steps=reading.root.steps + chain.steps))
        if new.cones != old.cones or new.A.shape != old.A.shape:
            return None
        if earlier.is_as_written:
            return as_given(reading.whole) if new.A.nnz <= old.A.nnz else None
        return on_same_subspace(reading.whole, earlier, np.random.default_rng(settings.seed))
