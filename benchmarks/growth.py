"""Each of our own stages at ten times the size, for every kind of cone.

    python -m benchmarks.growth [WORD ...]

A model has many small cones or one large one, in inequality form over free variables. No solver
runs. A stage may take 15 times as long for ten times the coordinates, and a few milliseconds more.
Only the eigenvalues of one large matrix must grow faster, as the power 1.5 of its coordinates.
"""

import argparse
import copy
import math
import sys
import time
from collections.abc import Callable
from typing import TypeVar

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from benchmarks import families
from benchmarks.tables import markdown
from sdpjordan.backends.cost import shape_of
from sdpjordan.base.budget import Budget
from sdpjordan.checking.original import Original
from sdpjordan.checking.units import units_of
from sdpjordan.model.problem import snapshot
from sdpjordan.presolve.basic.cone_change import change_cones
from sdpjordan.presolve.basic.dualization import dualize
from sdpjordan.presolve.basic.equilibration import equilibrate, normalize
from sdpjordan.presolve.basic.pruning import drop_empty
from sdpjordan.presolve.basic.substitution import eliminate
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.symmetry.screen import distinct_share
from sdpjordan_clarabel.cones import CONES
from sdpjordan_clarabel.translation import native_form

COORDINATES, FACTOR, SECONDS, REPEATS = 10_000, 15.0, 0.01, 3
LINEAR, MATRICES = "random LP", ("one real", "one complex", "one quaternion")
_T = TypeVar("_T")


def many(cone: sj.Cone) -> Callable[[int], list[sj.Cone]]:
    return lambda size: [cone] * (size // cone.dimension)


KINDS: dict[str, Callable[[int], list[sj.Cone]]] = {
    "one orthant": lambda size: [sj.Nonnegative(size)],
    "many scalars": many(sj.Nonnegative(1)),
    "one second-order": lambda size: [sj.SecondOrder(size)],
    "many second-order": many(sj.SecondOrder(3)),
    "second-order, all lengths": lambda size: [*map(sj.SecondOrder, range(math.isqrt(2 * size)))],
    "one rotated": lambda size: [sj.RotatedSecondOrder(size)],
    "many rotated": many(sj.RotatedSecondOrder(4)),
    "one real": lambda size: [sj.PSD(math.isqrt(2 * size))],
    "many real": many(sj.PSD(3)),
    "one complex": lambda size: [sj.HermitianPSD(math.isqrt(size))],
    "many complex": many(sj.HermitianPSD(3)),
    "one quaternion": lambda size: [sj.QuaternionPSD(math.isqrt(size // 2))],
    "many quaternion": many(sj.QuaternionPSD(3)),
    "exponential": many(sj.Exponential()),
    "power, one exponent": many(sj.Power(0.3)),
    "power, all exponents": lambda size: [*map(sj.Power, np.linspace(0.1, 0.9, size // 3))],
}


def model(cones: list[sj.Cone]) -> sj.Problem:
    """Each coordinate depends on two neighbouring variables, in units far from 1 and with noise."""
    rng, height = np.random.default_rng(0), sum(cone.dimension for cone in cones)
    places = np.arange(height).repeat(2), (np.arange(height)[:, None] // 2 + [0, 1]).ravel()
    values = rng.standard_normal(2 * height) * 10 ** rng.uniform(-2, 2, height).repeat(2)
    values[::1000] = 1e-17
    G = sp.csr_array((values, places))
    return sj.Problem.from_inequalities(rng.random(G.shape[1]), G, rng.random(height), cones)


def stages(problem: sj.Problem) -> dict[str, float]:
    """The processor's seconds in each stage. A random answer is the slowest case for the check."""
    seconds, rng = dict[str, float](), np.random.default_rng(0)

    def timed(name: str, work: Callable[[], _T]) -> _T:
        start = time.process_time()
        result = work()
        seconds[name] = time.process_time() - start
        return result

    def hand_off(chain: Chain) -> Chain:
        shape_of(chain.problem)
        chain = drop_empty(chain)
        chain = equilibrate(chain, units_of(chain.problem))
        chain = normalize(change_cones(chain, CONES, smallest=True), fully=True)
        native_form(sj.Inequalities(chain.problem))
        return chain

    original = timed("Snapshot", lambda: Original(snapshot(problem)))
    meant = timed("Noise", lambda: original.problem)
    timed("Screen", lambda: distinct_share(meant, 1.0))
    timed("Elimination", lambda: eliminate(Chain(meant), rng, Budget(), may_fill=False))
    chain = timed("Hand-off", lambda: hand_off(dualize(Chain(meant))))
    y, x = (rng.standard_normal(size) for size in chain.problem.A.shape)
    lifted = timed("Lift", lambda: chain.lift(sj.Solution(sj.Status.OPTIMAL, x, y)))
    timed("Check", lambda: original.judge(lifted, 1e-8))
    timed("Presolve", lambda: sj.reduce(problem, "auto", "auto", facial=None, rescale=None))
    return seconds


def best(kind: str, size: int) -> dict[str, float]:
    problem = families.random_lp(2 * size // 5) if kind == LINEAR else model(KINDS[kind](size))
    # Idle threads of BLAS would count as work.
    with sj.single_threaded():
        runs = [stages(copy.deepcopy(problem)) for _ in range(REPEATS)]
    return {name: min(run[name] for run in runs) for name in runs[0]}


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", default=[""], help="only rows that hold one of these")
    words, rows, kept = parser.parse_args().words, [], True
    if not (kinds := [kind for kind in (*KINDS, LINEAR) if any(word in kind for word in words)]):
        parser.error(f"the rows are: {'; '.join(KINDS)}; {LINEAR}")
    for kind in kinds:
        small, large = (best(kind, size) for size in (COORDINATES, 10 * COORDINATES))
        rows.append([kind, *(f"{1e3 * large[n]:.0f} (×{large[n] / small[n]:.0f})" for n in small)])
        for name in small:
            is_cubic = kind in MATRICES and name in ("Check", "Presolve")
            kept &= large[name] <= FACTOR * math.sqrt(10) ** is_cubic * small[name] + SECONDS
    print(f"Milliseconds at {10 * COORDINATES:,} coordinates, and the growth from a tenth of that.")
    print(f"The {LINEAR} has {4 * COORDINATES:,} variables.")
    print(markdown(["Cones", *small], rows))
    return not kept


if __name__ == "__main__":
    sys.exit(main())
