"""Time what we add to a solve, against the least that it could be.

    python -m benchmarks.passes

Long CVXPY models with nothing to reduce race Clarabel, as in `everyday`. A solve of a large
symmetric problem is set against an eigendecomposition of each block, and the reduction of
theta-prime against that of theta.
"""

import sys
import timeit
from collections.abc import Callable
from functools import partial

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from benchmarks import families, models
from benchmarks.everyday import AGREEMENT, CUT_OFF, run_apart
from benchmarks.instances import agree
from benchmarks.regret import kinds

LONG: dict[str, Callable[[], cp.Problem]] = {
    "trend_filter": partial(kinds.trend_filter, 15_000),
    "soft_landing": partial(kinds.soft_landing, 2000),
    "multicommodity_flow": partial(kinds.multicommodity_flow, 150, 12),
    "facility_location": partial(models.facility_location, 4000),
    "photon_deblurring": partial(kinds.photon_deblurring, 4000),
}
THETAS: dict[str, Callable[[], sj.Problem]] = {
    "kneser_12_4": partial(families.kneser, 12, 4),
    "polarity_23": partial(kinds.polarity_theta, 23),
    "hamming_10": partial(families.hamming, 10),
    "hamming_11": partial(families.hamming, 11),
}


def with_signs(theta: sj.Problem) -> sj.Problem:
    """Theta-prime: a slack for the sign of each entry that no equation holds."""
    entries = np.flatnonzero(np.bincount(theta.A.indices, minlength=len(theta.c)) == 0)
    signs, zeros = sp.eye_array(len(theta.c), format="csr")[entries], np.zeros(len(entries))
    A = sp.block_array([[theta.A, None], [signs, -sp.eye_array(len(entries))]])
    cones = [*theta.cones, sj.Nonnegative(len(entries))]
    return sj.Problem(np.append(theta.c, zeros), A, np.append(theta.b, zeros), cones, maximize=True)


def seconds(function: Callable[..., object], argument: object) -> float:
    return min(timeit.repeat(partial(function, argument), number=1, repeat=3))


def main() -> int:
    print(f"{'Graph':12} {'order':>5} {'solve / eigh':>13} {'theta-prime / theta':>20}")
    for name, build in THETAS.items():
        order = (theta := build()).cones[0].size
        matrix = np.random.default_rng(0).standard_normal((order, order))
        solve = seconds(sj.solve, theta) / seconds(np.linalg.eigh, matrix + matrix.T)
        signs = seconds(sj.reduce, with_signs(theta)) / seconds(sj.reduce, theta)
        print(f"{name:12} {order:5} {solve:13.1f} {signs:20.1f}", flush=True)
    print(f"\n{'Model':20} {'Clarabel':>8} {'ours':>8} {'speed':>6}")
    agreed = True
    for name, model in LONG.items():
        ours, rival = (run_apart(model, solver, CUT_OFF) for solver in ("sdpjordan", "CLARABEL"))
        agreed &= rival.value is None or agree(ours.value, rival.value, AGREEMENT)
        times = f"{rival.seconds:8.2f} {ours.seconds:8.2f} {rival.seconds / ours.seconds:6.2f}"
        print(f"{name:20} {times}  {ours.how}", flush=True)
    return not agreed


if __name__ == "__main__":
    sys.exit(main())
