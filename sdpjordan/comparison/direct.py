"""A back end on its own, as the baseline that the presolve is measured against."""

from collections.abc import Callable
from dataclasses import replace
from functools import partial
from itertools import compress
from typing import Any

import numpy as np
import scipy.sparse as sp

from sdpjordan.backends.protocol import Backend, Call, Options
from sdpjordan.model.cones import Free, Nonnegative
from sdpjordan.model.problem import Problem, layout_of, slacks_of, snapshot
from sdpjordan.model.solution import Solution
from sdpjordan.presolve.basic.cone_change import change_cones, convert
from sdpjordan.presolve.basic.dualization import dualize, is_in_inequality_form
from sdpjordan.presolve.basic.negation import minimizing
from sdpjordan.presolve.chain import Chain


def solve_directly(problem: Problem, backend: Backend, **options: Any) -> Solution:
    """The back end's unchecked answer, with our settings and the cones that it lacks converted."""
    conversion = convert(problem, backend.cones)
    return conversion.lift(backend.solve(conversion.problem, Options(**options)))


def as_installed(problem: Problem, backend: Backend, **options: Any) -> Call:
    """One call of the solver with its own defaults, on the problem as its user would pose it.

    A model in inequalities is posed as one, unless that leaves more free variables to be split.
    """
    freed, back = _with_signs_as_rows(snapshot(problem))
    chain = minimizing(Chain(freed))
    if _free(freed) and is_in_inequality_form(chain.problem):
        chain = dualize(chain)
    if Free not in backend.cones and _free(chain.problem) > _free(problem):
        chain, back = minimizing(Chain(snapshot(problem))), _same
    chain = change_cones(chain, backend.cones)
    arguments = chain.problem, Options(**options)
    if hasattr(backend, "as_installed"):
        run, read = backend.as_installed(*arguments)
    else:
        run, read = partial(backend.solve, *arguments), _same
    return run, lambda answer: back(chain.lift(read(answer)))


def _with_signs_as_rows(problem: Problem) -> tuple[Problem, Callable[[Solution], Solution]]:
    """Where only x ≥ 0 is not an inequality yet, as in an MPS file, it becomes one."""
    (rows, columns), cones = problem.A.shape, problem.cones
    is_signed = np.ones(columns, dtype=bool)
    is_signed[layout_of(problem).free] = is_signed[slacks := slacks_of(problem).columns] = False
    owners = np.repeat(np.arange(len(cones)), [cone.dimension for cone in cones])
    has_signs = np.bincount(owners, is_signed, len(cones)) > 0
    if not len(slacks) or set(map(type, compress(cones, has_signs))) != {Nonnegative}:
        return problem, _same
    picked = sp.eye_array(columns, format="csr")[has_signs[owners]]
    zeros = np.zeros(count := picked.shape[0])
    freed = [Free(cone.size) if has else cone for cone, has in zip(cones, has_signs, strict=True)]
    A = sp.block_array([[problem.A, None], [-picked, sp.eye_array(count)]])
    data = np.append(problem.c, zeros), A, np.append(problem.b, zeros), [*freed, Nonnegative(count)]

    def back(found: Solution) -> Solution:
        x, y = (v if v is None else v[:n] for v, n in ((found.x, columns), (found.y, rows)))
        return replace(found, x=x, y=y, s=None)

    return snapshot(Problem(*data, maximize=problem.maximize)), back


def _free(problem: Problem) -> int:
    return len(layout_of(problem).free)


def _same(solution: Solution) -> Solution:
    return solution
