"""Plant random sums of simple algebras, hide them, and see them recovered and solved.

    python -m benchmarks.stress [--cases 10000] [--first 0] [--condition 1e4]

Each case must have the planted ideals, or else the dimension that the paper's plain algorithm
finds. Its answer must meet the optimality conditions, which are evaluated here from scratch.
`--condition` also changes the basis of each cone, by a matrix of at most that condition number.
"""

import argparse
import sys
import traceback
from collections import Counter

import numpy as np

import sdpjordan as sj
from tests import oracle
from tests.congruent import congruent
from tests.planted import ideals_of, plant

ACCURACY = 1e-5
FALLBACKS_PER_CASE = 1e-3


def smallest_eigenvalue(problem: sj.Problem, x: np.ndarray) -> float:
    values = []
    for cone, block in zip(problem.cones, problem.unpack(x), strict=True):
        if isinstance(cone, sj.SecondOrder):
            values.append(block[0] - np.linalg.norm(block[1:]))
        elif isinstance(cone, sj.RotatedSecondOrder):
            u, v = block[:2] / np.sqrt(2)
            values.append(u + v - np.linalg.norm([u - v, *block[2:]]))
        else:
            values.append(np.linalg.eigvalsh(block)[0])
    return min(values)


def is_optimal(problem: sj.Problem, x: np.ndarray, y: np.ndarray) -> bool:
    A, b, c = problem.A, problem.b, problem.c
    primal = max(np.abs(A @ x - b).max(), -smallest_eigenvalue(problem, x)) / (1 + np.abs(b).max())
    dual = -smallest_eigenvalue(problem, c - y @ A) / (1 + np.abs(c).max())
    return max(primal, dual, abs(c @ x - b @ y) / (1 + abs(c @ x))) <= ACCURACY


def outcome(seed: int, condition: float | None) -> str:
    rng = np.random.default_rng(seed)
    planted = plant(rng, unital=bool(condition))
    problem = planted.problem
    if condition:
        problem = congruent(problem, condition ** rng.random(), rng)
    result = sj.solve(
        problem, subspace="opt", form="decomposed", recentre=bool(condition), seed=seed
    )
    if result.x is None or result.y is None or result.status != "optimal":
        return "unsolved"
    if not is_optimal(problem, result.x, result.y):
        return "wrong answer"
    if result.reduction.subspace != "opt":
        return "fallback"
    if ideals_of(result.reduction) == planted.ideals:
        return "right"
    # The data may generate less than was planted, when a spin factor meets too few rows.
    truth = oracle.optimal_subspace(planted.problem).shape[1]
    return "right" if result.reduction.dimension == truth < planted.dimension else "wrong subspace"


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("--cases", type=int, default=10_000)
    parser.add_argument("--first", type=int, default=0, help="the first seed")
    parser.add_argument("--condition", type=float)
    arguments = parser.parse_args()
    counts: Counter[str] = Counter()
    for seed in range(arguments.first, arguments.first + arguments.cases):
        try:
            word = outcome(seed, arguments.condition)
        except Exception:
            traceback.print_exc()
            word = "exception"
        counts[word] += 1
        if word != "right" or counts.total() % 1000 == 0:
            print(f"seed {seed}: {word}", flush=True)
    print(dict(counts))
    fallbacks = counts["fallback"]
    return counts["right"] + min(fallbacks, FALLBACKS_PER_CASE * arguments.cases) < arguments.cases


if __name__ == "__main__":
    sys.exit(main())
