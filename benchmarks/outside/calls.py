"""One call into each package, timed with its usual solver and with the line that brings ours in.

    FOLDER/venv/bin/python -m benchmarks.outside.calls [WORD ...]

The time is that of the whole call, with the package's own building of the model. A smaller call
comes first, so that imports and compilation are not timed.
"""

import sys
import time
import warnings
from collections.abc import Callable
from contextlib import nullcontext
from functools import reduce

import numpy as np

import sdpjordan_cvxpy
import sdpjordan_picos  # noqa: F401
from benchmarks.tables import markdown


def discrimination(ours: bool, copies: int) -> float:
    from toqito.state_opt import state_distinguishability
    from toqito.states import trine

    states = [reduce(np.kron, [state] * copies) for state in trine()]
    return state_distinguishability(states, solver="sdpjordan" if ours else "cvxopt")[0]


def cloning(ours: bool, copies: int) -> float:
    from toqito.state_opt import optimal_clone

    states = [np.c_[[a, b]] / np.hypot(a, b) for a, b in [(1, 0), (0, 1), (1, 1), (1, -1)]]
    with sdpjordan_cvxpy.as_default() if ours else nullcontext():
        return optimal_clone(states, [1 / 4] * 4, copies)


def polynomial(ours: bool, count: int) -> float:
    import sympy
    from SumOfSquares import poly_opt_prob

    x = sympy.symbols(f"x:{count}")
    model = poly_opt_prob(list(x), sum((v**2 - 1) ** 2 for v in x) + sum(x) ** 2, deg=2)
    return model.solve(solver="sdpjordan" if ours else "cvxopt").value


def bell(ours: bool, level: int) -> float:
    from ncpol2sdpa import Probability, SdpRelaxation, define_objective_with_I

    P = Probability([2] * 3, [2] * 3)
    table = [[0, -1, 0, 0], [-2, 1, 1, 1], [-1, 1, 1, -1], [0, 1, -1, 0]]
    sdp = SdpRelaxation(P.get_all_operators())
    objective = define_objective_with_I(table, P)
    sdp.get_relaxation(level, objective=objective, substitutions=P.substitutions)
    sdp.solve("cvxpy", {"solver": "SDPJORDAN" if ours else "SCS"})
    return sdp.primal


def descent(ours: bool, steps: int) -> float:
    from PEPit.examples.unconstrained_convex_minimization import wc_gradient_descent

    return wc_gradient_descent(1, 1, steps, solver="SDPJORDAN" if ours else None, verbose=-1)[0]


CALLS: dict[str, tuple[Callable[[bool, int], float], int]] = {
    "toqito: five copies of the trine states": (discrimination, 5),
    "toqito: cloning two BB84 qubits": (cloning, 2),
    "SumOfSquares: a symmetric quartic in 9 variables": (polynomial, 9),
    "ncpol2sdpa: I3322 at level 3": (bell, 3),
    "PEPit: 30 steps of gradient descent": (descent, 30),
}


def main() -> None:
    warnings.simplefilter("ignore")
    rows = []
    for name, (call, size) in CALLS.items():
        if not any(word in name for word in sys.argv[1:] or [""]):
            continue
        seconds, values = [], []
        for ours in (False, True):
            call(ours, 1)
            start = time.perf_counter()
            values.append(f"{call(ours, size):.7g}")
            seconds.append(time.perf_counter() - start)
        times = (f"{each:.2f}" for each in seconds)
        rows.append([name, *values, *times, f"{seconds[0] / seconds[1]:.1f}"])
        print(*rows[-1], file=sys.stderr)
    header = ["Call", "Usual value", "Ours", "Usual seconds", "Ours", "Speed-up"]
    print(markdown(header, rows))


if __name__ == "__main__":
    main()
