"""Time `sdpjordan.read` beside the plain parser of the same bytes.

    python -m benchmarks.reading [INSTANCE_FOLDER]

The goals are a MATLAB file in under twice the time of `scipy.io.loadmat` plus a second, and a
million-line SDPA file in under three times that of `numpy.loadtxt` on its entries. The MATLAB file
is dimacs/copo68.mat.gz from the folder or, without a folder, a generated one of about its size.
"""

import argparse
import gzip
import io
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path

import numpy as np
import scipy.io
import scipy.sparse as sp

import sdpjordan as sj

SDPA_HEADER_LINES = 4


def random_problem(cones: list[sj.Cone], rows: int, entries: int) -> sj.Problem:
    rng, columns = np.random.default_rng(0), sum(cone.dimension for cone in cones)
    indices = (np.arange(entries) % rows, rng.integers(columns, size=entries))
    A = sp.csr_array((rng.normal(size=entries), indices), shape=(rows, columns))
    return sj.Problem(np.zeros(columns), A, rng.normal(size=rows), cones)


def write_sdpa(problem: sj.Problem, path: Path) -> None:
    sj.write(sj.Problem(problem.c, problem.A, problem.b, problem.cones, maximize=True), path)


def compare(
    path: Path,
    name: str,
    plain: Callable[[], object],
    goal: Callable[[float], float],
    clock: Callable[[], float],
    repeats: int,
) -> None:
    """Print the best of several alternating runs."""
    times = np.zeros((repeats, 2))
    for repeat in range(repeats):
        for k, work in enumerate((lambda: sj.read(path), plain)):
            start = clock()
            work()
            times[repeat, k] = clock() - start
    ours, theirs = times.min(axis=0)
    print(
        f"{path.name:<22}read {ours:.2f} s   {name} {theirs:.2f} s   ratio {ours / theirs:.2f}   "
        f"goal {goal(theirs):.2f} s: {'met' if ours < goal(theirs) else 'MISSED'}"
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__.splitlines()[0])
    parser.add_argument("instances", nargs="?", type=Path, help="a folder of real problems")
    parser.add_argument("--repeats", type=int, default=5)
    parser.add_argument("--cpu", action="store_true", help="measure CPU time, not wall time")
    arguments = parser.parse_args()
    timing = (time.process_time if arguments.cpu else time.perf_counter, arguments.repeats)

    with tempfile.TemporaryDirectory() as folder:
        if arguments.instances:
            mat = arguments.instances / "dimacs" / "copo68.mat.gz"
        else:
            mat, cones = (
                Path(folder, "generated.mat.gz"),
                [sj.Nonnegative(50_000), *[sj.PSD(68)] * 68],
            )
            sj.write(random_problem(cones, 155_000, 350_000), mat)

        def loadmat() -> object:
            return scipy.io.loadmat(io.BytesIO(gzip.decompress(mat.read_bytes())))

        compare(mat, "loadmat", loadmat, lambda seconds: 2 * seconds + 1, *timing)

        # Short numbers make the plain parser fast, so they are the harder case for the ratio.
        floats = random_problem([sj.PSD(300)] * 10, 5_000, 10**6)
        integers = sj.Problem(floats.c, floats.A.sign(), floats.b, [sj.Nonnegative(len(floats.c))])
        for label, problem in (("long", floats), ("short", integers)):
            path = Path(folder, f"{label}-numbers.dat-s")
            write_sdpa(problem, path)
            loadtxt = partial(np.loadtxt, path, skiprows=SDPA_HEADER_LINES)
            compare(path, "loadtxt", loadtxt, lambda seconds: 3 * seconds, *timing)


if __name__ == "__main__":
    main()
