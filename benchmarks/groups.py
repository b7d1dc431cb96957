"""Reproduce published bounds whose matrices are too large to write down, from their groups.

    python -m benchmarks.groups [WORD ...]

Each row runs in a process of its own, which gives its peak memory. "large" adds A(22, 10).
"""

import argparse
import math
import sys
import time
from collections.abc import Callable
from functools import partial
from typing import Any

import cvxpy as cp
import numpy as np
import picos

import sdpjordan as sj
import sdpjordan_cvxpy
import sdpjordan_picos
from benchmarks.tables import markdown
from examples import code_bound, crossing_by_group
from sdpjordan.base import memory
from sdpjordan.base.calls import call
from sdpjordan.base.temporary import workplace

# The search for the blocks, and the value that is computed from them.
Case = tuple[Callable[[], sj.Orbitals], Callable[[sj.Orbitals], Any]]


def _swap(words: np.ndarray) -> np.ndarray:
    return words ^ 3 * ((words ^ words >> 1) & 1)


def _rotate(words: np.ndarray, bits: int) -> np.ndarray:
    return words >> 1 | (words & 1) << bits - 1


def _theta(orbitals: sj.Orbitals, is_edge: np.ndarray, in_picos: bool = False) -> Any:
    """The graph is vertex-transitive, so the matrix can be scaled to a unit diagonal."""
    cost, edge = orbitals.sizes / orbitals.degree, int(is_edge.argmax())
    if not in_picos:
        X = cp.Variable(len(orbitals))
        rules = [X[0] == 1, X[edge] == 0, *sdpjordan_cvxpy.invariant_psd(orbitals, X)]
        return cp.Problem(cp.Maximize(cost @ X), rules).solve(solver="SDPJORDAN")
    model, Y = picos.Problem(), picos.RealVariable("X", len(orbitals))
    model.set_objective("max", picos.Constant(cost) | Y)
    model += [Y[0] == 1, Y[edge] == 0, *sdpjordan_picos.invariant_psd(orbitals, Y)]
    return model.solve(solver="sdpjordan").value


def cube(n: int) -> Case:
    words = np.arange(2**n)
    search = partial(sj.orbitals, [words ^ 1, _swap(words), _rotate(words, n)])
    return search, lambda found: _theta(found, found.columns == 1)


def kneser(n: int, k: int, in_picos: bool = False) -> Case:
    sets = np.flatnonzero(np.bitwise_count(np.arange(2**n)) == k)
    search = partial(sj.orbitals, [_swap, partial(_rotate, bits=n)], sets)
    return search, lambda found: _theta(found, sets[0] & sets[found.columns] == 0, in_picos)


def code(n: int, d: int, proved: bool = False) -> Case:
    def bound(found: sj.Orbitals) -> Any:
        model = code_bound.code_bound(found, d, exact=proved)
        if proved:
            return sj.prove(sdpjordan_cvxpy.from_cvxpy(model)).upper
        return model.solve(solver="SDPJORDAN")

    return partial(code_bound.permuted_bits, n), bound


def crossing(m: int) -> Case:
    orders = crossing_by_group.cyclic_orders(m)
    search = partial(crossing_by_group.renamed_and_reversed, orders)
    row = crossing_by_group.crossings(orders)
    return search, lambda found: crossing_by_group.crossing_bound(found, row).solve("SDPJORDAN")


# A whole number for a code is the published bound rounded down.
CASES: dict[str, tuple[Callable[[], Case], float]] = {
    "Theta of the 20-cube": (partial(cube, 20), 524_288.0),
    "Theta of the Kneser graph (24, 8)": (partial(kneser, 24, 8), 245_157.0),
    "The same Kneser graph in PICOS": (partial(kneser, 24, 8, True), 245_157.0),
    "Schrijver's A(19, 6)": (partial(code, 19, 6), 1280),
    "A(19, 6), proved": (partial(code, 19, 6, True), 1280),
    "Crossings of K(8, n)": (partial(crossing, 8), 5.859986),
    "Crossings of K(9, n)": (partial(crossing, 9), 7.7352126),
    "Schrijver's A(22, 10), large": (partial(code, 22, 10), 87),
}


def measure(name: str) -> tuple[list[str], bool]:
    build, published = CASES[name]
    search, bound = build()
    start = time.perf_counter()
    found = search()
    middle, peak = time.perf_counter(), memory.peak()
    value = bound(found)
    times = middle - start, time.perf_counter() - middle
    cells = [f"{count:,}" for count in (found.degree, len(found), found.ideals[0].rank)]
    cells += [f"{times[0]:.1f} s", memory.in_words(peak), f"{times[1]:.1f} s"]
    is_right = math.isclose(value, published, rel_tol=1e-6) or math.floor(value) == published
    return [name, *cells, f"{value:,.9g}", f"{published:,.9g}"], is_right


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("words", nargs="*", help="only rows that hold one of these")
    words, rows = parser.parse_args().words, []
    # The child must find the function under the module's own name.
    from benchmarks.groups import measure

    for name in CASES:
        if any(word in name for word in words) if words else "large" not in name:
            with workplace() as folder:
                rows.append(call(partial(measure, name), __name__, folder, lambda: False)[0])
    titles = "Problem|Order|Classes|Largest block|Blocks found in|Memory|Solved in|Value|Published"
    print(markdown(titles.split("|"), [cells for cells, _ in rows]))
    return not all(is_right for _, is_right in rows)


if __name__ == "__main__":
    sys.exit(main())
