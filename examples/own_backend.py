"""A complete back end: it gives Clarabel x as its variable, where the built-in one gives it y."""

from importlib.util import find_spec

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan import conformance

CONES: dict[type[sj.Cone], str] = {
    sj.Nonnegative: "NonnegativeConeT",
    sj.SecondOrder: "SecondOrderConeT",
    sj.PSD: "PSDTriangleConeT",
}
STATUSES = {
    "Solved": "optimal",
    "PrimalInfeasible": "primal_infeasible",
    "DualInfeasible": "dual_infeasible",
    "MaxIterations": "limit_reached",
    "MaxTime": "limit_reached",
}


class PrimalClarabel:
    name = "primal-clarabel"
    cones = frozenset[type[sj.Cone]]({sj.Free, *CONES})
    needs_full_rank = True

    def unavailable(self) -> str | None:
        return None if find_spec("clarabel") else "it is not installed (pip install clarabel)."

    def solve(self, problem: sj.Problem, options: sj.Options) -> sj.Solution:
        import clarabel

        settings = clarabel.DefaultSettings()
        settings.verbose = options.verbose
        settings.static_regularization_constant = 1e-7  # Steadier with this many equations.
        settings.tol_feas = settings.tol_gap_abs = settings.tol_gap_rel = options.tolerance
        if options.time_limit is not None:
            settings.time_limit = options.time_limit
        for key, value in options.solver_options.items():
            setattr(settings, key, value)

        # Clarabel wants b - A x in its cones: zero for the rows, then x where it is not free.
        m, n = problem.A.shape
        sizes = [cone.dimension for cone in problem.cones]
        conic = np.repeat([type(cone) in CONES for cone in problem.cones], sizes)
        A = sp.vstack([problem.A, -sp.eye_array(n, format="csr")[conic]], format="csc")
        b = np.append(problem.b, np.zeros(conic.sum()))
        cones = [clarabel.ZeroConeT(m)]
        cones += [
            getattr(clarabel, CONES[type(c)])(c.size) for c in problem.cones if type(c) in CONES
        ]

        found = clarabel.DefaultSolver(
            sp.csc_array((n, n)), problem.c, A, b, cones, settings
        ).solve()
        word = str(found.status)
        status = sj.Status(STATUSES.get(word.removeprefix("Almost"), "inaccurate"))
        return sj.Solution(status, np.array(found.x), -np.array(found.z[:m]), message=word)


def main() -> dict[str, str]:
    failures = conformance.run(PrimalClarabel())
    print(failures or "The back end conforms.")
    return failures


if __name__ == "__main__":
    main()
