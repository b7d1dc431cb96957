"""The baselines of `compare` against direct calls, which are written here without our adapters.

python -m benchmarks.baselines SOLVER FILE...
"""

import sys
import time
from collections.abc import Callable
from importlib import import_module
from typing import Any

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.comparison.isolation import run_isolated

# The solver's word for its ending, and its iterations.
Direct = Callable[[], tuple[str, int]]
KINDS = sj.Nonnegative, sj.SecondOrder, sj.PSD
REPEATS = 3


def _entries(cone: sj.Cone, layout: str) -> sp.csr_array:
    """From a cone's coordinates to the solver's: a "lower" or "upper" triangle, or the "full"."""
    identity = sp.eye_array(cone.dimension, format="csr")
    if not isinstance(cone, sj.PSD) or layout == "upper":
        return identity
    place = np.zeros((cone.size, cone.size), dtype=int)
    place[np.tril_indices(cone.size)] = np.arange(cone.dimension)
    place = np.maximum(place, place.T)
    if layout == "lower":
        return identity[place[np.triu_indices(cone.size)]]
    weights = np.where(np.eye(cone.size), 1.0, 1 / np.sqrt(2))
    return sp.csr_array(sp.diags_array(weights.ravel()) @ identity[place.ravel()])


def _data(problem: sj.Problem, layout: str) -> tuple[Any, ...]:
    """c, A and b of the minimisation, and the sizes of its scalars, spins and matrices."""
    parts = [_entries(cone, layout) for cone in problem.cones]
    ranks = np.repeat([KINDS.index(type(c)) for c in problem.cones], [p.shape[0] for p in parts])
    E = sp.block_diag(parts, format="csr")[np.argsort(ranks, kind="stable")]
    scalars, spins, orders = ([c.size for c in problem.cones if type(c) is k] for k in KINDS)
    c = E @ problem.c * (-1 if problem.maximize else 1)
    return c, sp.csr_matrix(problem.A @ E.T), problem.b.copy(), sum(scalars), spins, orders


def _clarabel(clarabel: Any, problem: sj.Problem) -> Direct:
    kinds = clarabel.NonnegativeConeT, clarabel.SecondOrderConeT, clarabel.PSDTriangleConeT
    cones = [kinds[KINDS.index(type(cone))](cone.size) for cone in problem.cones]
    settings, b, sign = clarabel.DefaultSettings(), problem.b, -1 if problem.maximize else 1
    settings.verbose = False
    data = sp.csc_array((len(b),) * 2), -b, sp.csc_array(problem.A.T), sign * problem.c

    def call() -> tuple[str, int]:
        found = clarabel.DefaultSolver(*data, cones, settings).solve()
        return str(found.status), found.iterations

    return call


def _scs(scs: Any, problem: sj.Problem) -> Direct:
    c, A, b, *sizes = _data(problem, "lower")
    data, cones = {"A": A.T.tocsc(), "b": c, "c": -b}, dict(zip("lqs", sizes, strict=True))

    def call() -> tuple[str, int]:
        info = scs.solve(data, cones, verbose=False)["info"]
        return info["status"], info["iter"]

    return call


def _cvxopt(cvxopt: Any, problem: sj.Problem) -> Direct:
    c, A, b, *sizes = _data(problem, "full")
    G, dims = A.T.tocoo(), dict(zip("lqs", sizes, strict=True))
    G = cvxopt.spmatrix(G.data.tolist(), G.row.tolist(), G.col.tolist(), G.shape)

    def call() -> tuple[str, int]:
        data = cvxopt.matrix(-b), G, cvxopt.matrix(c), dims
        found = cvxopt.solvers.conelp(*data, options={"show_progress": False})
        return found["status"], found["iterations"]

    return call


def _qics(qics: Any, problem: sj.Problem) -> Direct:
    c, A, b, scalars, spins, orders = _data(problem, "full")
    cones = [qics.cones.NonNegOrthant(scalars)] if scalars else []
    cones += [qics.cones.SecondOrder(size - 1) for size in spins]
    model = qics.Model(
        c[:, None], A, b[:, None], cones=[*cones, *map(qics.cones.PosSemidefinite, orders)]
    )

    def call() -> tuple[str, int]:
        info = qics.Solver(model, verbose=0).solve()
        return f"{info['sol_status']} ({info['exit_status']})", info["num_iter"]

    return call


def _sdpa(sdpap: Any, problem: sj.Problem) -> Direct:
    c, A, b, scalars, _, orders = _data(problem, "full")
    cones = sdpap.SymCone(l=scalars, s=tuple(orders)), sdpap.SymCone(f=len(b))

    def call() -> tuple[str, int]:
        info = sdpap.solve(A, b, c, *cones, {"print": "no"})[4]
        return info["phasevalue"], info["iteration"]

    return call


def _picos(picos: Any, problem: sj.Problem) -> Direct:
    """The model is the one that a user gets from `to_picos`."""
    model = import_module("sdpjordan_picos").to_picos(problem).model

    def call() -> tuple[str, int]:
        found = model.solve(solver="cvxopt", primals=None)
        word = f"cvxopt: {found.claimedStatus}, problem {found.problemStatus}"
        return word, found.info["cvxopt_sol"]["iterations"]

    return call


CALLS = {
    "clarabel": _clarabel,
    "scs": _scs,
    "cvxopt": _cvxopt,
    "qics": _qics,
    "sdpa": _sdpa,
    "picos": _picos,
}


def direct_call(solver: str, problem: sj.Problem) -> Direct:
    """One call with the solver's defaults, for a problem without free variables."""
    return CALLS[solver](import_module({"sdpa": "sdpap"}.get(solver, solver)), problem)


def _timed(call: Direct) -> tuple[float, str, int | None]:
    started, steps = time.perf_counter(), None
    try:
        word, steps = call()
    except (ArithmeticError, ValueError) as error:
        word = f"{type(error).__name__}: {error}"
    return time.perf_counter() - started, word, steps


def main(solver: str, *files: str) -> None:
    for file in files:
        runs = [_timed(direct_call(solver, sj.read(file))) for _ in range(REPEATS)]
        seconds, word, steps = sorted(runs)[REPEATS // 2]
        ours = run_isolated(file, installed=True, solver=solver)
        is_same = (ours["solver_status"], ours["iterations"]) == (word, steps)
        is_fair = (ours["seconds"] or np.inf) <= 1.2 * seconds + 0.02
        print(
            f"{file.rpartition('/')[2]:20} {word}, {steps} steps, {seconds:.3f} s | "
            f"{ours['solver_status']}, {ours['iterations']} steps, {ours['seconds']:.3f} s, "
            f"{ours['status']}{' DIFFERENT' * (not is_same)}{' SLOWER' * (not is_fair)}",
            flush=True,
        )


if __name__ == "__main__":
    main(*sys.argv[1:])
