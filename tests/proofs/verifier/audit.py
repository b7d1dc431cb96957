"""An accepted proof, confirmed by an exact feasible point of the problem that it speaks of.

The verifier's own structures only say which point to build. The point is then held against the
problem's data, with no help from the verifier.
"""

import numpy as np

import sdpjordan as sj
from sdpjordan.model.problem import layout_of
from sdpjordan.proofs.verifier.equations import Equations
from sdpjordan.proofs.verifier.points import equations_on_face, needed_rows
from sdpjordan.proofs.verifier.systems import statement_of, system_for
from tests.proofs.verifier.rational import as_read, exactly, in_cones, some_solution


def audit(problem, proof):
    """Check each claim of a verified proof."""
    primal = statement_of(problem, proof.noise).primal
    data, count = primal.problem, primal.P.shape[0]
    (m, n), conic = data.A.shape, layout_of(data).conic
    A, b, c, P = map(as_read, (data.A, data.b, data.c, primal.P))
    lower, upper = (-proof.upper, -proof.lower) if problem.maximize else (proof.lower, proof.upper)
    claims = {"primal"} if upper < np.inf else set()
    claims |= {"dual"} if lower > -np.inf else set()
    claims |= {proof.status} & {"primal_infeasible", "dual_infeasible"}
    offset, witnesses = exactly(data.offset), {w.claim: w for w in proof.witnesses}
    for claim in claims:
        z = _exact_point(system_for(claim, primal), witnesses[claim])
        v = z[:count]
        if claim in ("primal", "dual_infeasible"):
            assert in_cones(data.cones, z)
            assert all(A @ z == (b if claim == "primal" else 0))
        else:
            y = z[count : count + m] if claim == "dual" else z[:m]
            s = (c + np.append(P @ v, [0] * (n - count)) if claim == "dual" else 0) - y @ A
            assert all(np.delete(s, conic) == 0)
            assert in_cones(
                [cone for cone in data.cones if not isinstance(cone, sj.Free)], s[conic]
            )
        match claim:
            case "primal":
                assert 2 * (c @ z + offset) + v @ P @ v <= 2 * exactly(upper)
            case "dual":
                assert 2 * (b @ y + offset) - v @ P @ v >= 2 * exactly(lower)
            case "primal_infeasible":
                assert b @ y > 0
            case "dual_infeasible":
                assert c @ z < 0
                assert all(P @ v == 0)
    return claims


def _exact_point(system, witness):
    A, b = equations_on_face(system, witness.weights, witness.kernel)
    equations = Equations(*needed_rows(A, b, witness.relations), witness.weights)
    z = exactly(np.where(witness.weights > 0, witness.point, 0.0))
    if len(equations.sides):
        core = as_read(equations.core)
        moves = core * exactly(equations.weights) ** 2
        z = z + some_solution(moves @ core.T, as_read(equations.sides) - core @ z) @ moves
    for A, b, own in reversed(equations.rounds):
        moves = exactly(own.sign()) * exactly(equations.weights)
        z = z + (as_read(b) - as_read(A) @ z) / (as_read(own) * moves).sum(axis=1) @ moves
    return z
