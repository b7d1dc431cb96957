"""Very large problems, and how the presolve grows with the data.

    python -m benchmarks.scale [WORD ...]

Each measurement has a process of its own. Peak memory includes Python and the problem's data.
"""

import argparse
import math
import time
from collections.abc import Callable
from concurrent.futures import ProcessPoolExecutor
from functools import partial
from multiprocessing import get_context
from typing import Any

import numpy as np

import sdpjordan as sj
from benchmarks import families
from benchmarks.tables import markdown
from sdpjordan.base import memory

Builder = Callable[[], sj.Problem]

LARGE: dict[str, tuple[Builder, float]] = {
    "Theta, Hamming graph on 11 bits": (partial(families.hamming, 11), 512 / 3),
    "Theta, Kneser graph K(16, 5)": (partial(families.kneser, 16, 5), 1365),
    "cp-rank of Z⊗Z⊗Z": (partial(families.cp_rank, 3), 27),
}
# Each family at two sizes, with ten times the data in the second.
GROWING: dict[str, tuple[Callable[[int], sj.Problem], int, int]] = {
    "Order of one mirrored block": (partial(families.max_cut, mirrored=True), 500, 1582),
    "Blocks of order 3": (families.small_blocks, 10_000, 100_000),
    "Nonzeros of an LP": (families.symmetric_lp, 100_000, 1_000_000),
}


def apart(work: Callable[..., Any], *arguments: Any) -> Any:
    with ProcessPoolExecutor(1, get_context("spawn")) as pool:
        return pool.submit(work, *arguments).result()


def best_seconds(work: Callable[[], object], repeats: int) -> float:
    times = []
    for _ in range(repeats):
        start = time.perf_counter()
        work()
        times.append(time.perf_counter() - start)
    return min(times)


def solved(build: Builder, value: float) -> list[str]:
    problem = build()
    result = sj.solve(problem)
    return [
        f"{len(problem.b):,}",
        f"{result.reduction.dimension:,}, {result.reduction.form}",
        f"{result.status}, {result.objective or math.nan:.7g} for {value:.7g}",
        f"{result.timings['presolve']:.1f}",
        f"{sum(result.timings.values()):.1f}",
        f"{memory.peak() / 1e9:.2f}",
    ]


def presolved(build: Builder, subspace: str) -> tuple[float, float]:
    """The seconds of a reduction, and its peak memory beyond that of a tiny one."""
    sj.reduce(families.hamming(3))
    before, problem = memory.peak(), build()
    return best_seconds(lambda: sj.reduce(problem, subspace), 2), memory.peak() - before


def against_eigenvalues() -> str:
    problem = families.hamming(10)
    matrix = np.random.default_rng(0).standard_normal((1024, 1024))
    ours = best_seconds(lambda: sj.reduce(problem), 7)
    theirs = best_seconds(lambda: np.linalg.eigh(matrix), 7)
    return (
        f"Reducing the Hamming graph on 10 bits takes {ours:.3f} s, and one `eigh` of order 1024 "
        f"{theirs:.3f} s: a ratio of {ours / theirs:.1f}."
    )


def growth(name: str, subspace: str) -> list[str]:
    family, small, large = GROWING[name]
    (first, low), (second, high) = (
        apart(presolved, partial(family, size), subspace) for size in (small, large)
    )
    power = math.log(second / first) / math.log(large / small)
    sizes, times = f"{small:,} → {large:,}", f"{first:.2f} → {second:.2f}"
    return [name, sizes, subspace, times, f"{power:.2f}", f"{low / 1e6:.0f} → {high / 1e6:.0f}"]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", default=[""], help="only rows that hold one of these")
    words = parser.parse_args().words
    large, growing = (
        [n for n in names if any(w in n for w in words)] for names in (LARGE, GROWING)
    )
    print(apart(against_eigenvalues), end="\n\n", flush=True)
    header = ["Problem", "Equations", "Dimension", "Answer", "Presolve", "Total", "GB"]
    rows = [[name, *apart(solved, *LARGE[name])] for name in large]
    print(markdown(header, rows), end="\n\n", flush=True)
    rows = [growth(name, subspace) for name in growing for subspace in ("signed", "opt")]
    print(markdown(["Size", "Range", "Subspace", "Seconds", "Exponent", "MB"], rows))


if __name__ == "__main__":
    main()
