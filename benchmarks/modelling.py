"""Time models in two wordings of equal value: one that hides the structure, and one that shows it.

python -m benchmarks.modelling [NAME ...]
"""

import argparse
from collections import defaultdict
from collections.abc import Callable
from functools import partial
from importlib import import_module
from itertools import combinations_with_replacement, product
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.linalg
import scipy.sparse as sp

from benchmarks.everyday import AGREEMENT, CUT_OFF, run_apart
from benchmarks.instances import agree
from benchmarks.tables import markdown

Word = tuple[tuple[int, ...], ...]
# The inequality I3322, for the identity and then the three projectors of each party.
_I3322 = np.array([[0, -2, -1, 0], [-1, 1, 1, 1], [0, 1, 1, -1], [0, 1, -1, 0]])


def _times(left: Word, right: Word, squares_cancel: bool) -> Word:
    """The square of an observable is the identity, and that of a projector is itself."""
    parts = []
    for first, second in zip(left, right, strict=True):
        while first and second and first[-1] == second[0]:
            first, second = first[: len(first) - squares_cancel], second[1:]
        parts.append(first + second)
    return tuple(parts)


def quantum(shown: bool, level: int = 3) -> cp.Problem:
    """The NPA bound on I3322, in observables A = 2P - 1 or in projectors P."""
    single = [(), (1,), (2,), (3,)]
    letters = [(a, b) for a, b in product(single, repeat=2) if not (a and b)]
    words: list[Word] = [((), ())]
    for _ in range(level):
        words = list(dict.fromkeys(_times(u, v, shown) for u, v in product(words, letters)))
    numbers: dict[Word, int] = defaultdict(lambda: len(numbers))
    places = []
    for u, v in product(words, repeat=2):
        word = _times(tuple(part[::-1] for part in u), v, shown)
        places.append(numbers[min(word, tuple(part[::-1] for part in word))])
    y = cp.Variable(len(numbers))
    change = (np.eye(4) + np.eye(4)[0]) / 2 if shown else np.eye(4)
    terms = y[[numbers[word] for word in product(single, repeat=2)]]
    moments = cp.reshape(y[places], (len(words),) * 2, "C")
    violation = (change.T @ _I3322 @ change).ravel() @ terms
    return cp.Problem(cp.Maximize(violation), [moments >> 0, y[0] == 1])


def polynomial(shown: bool, count: int = 15) -> cp.Problem:
    """A sum-of-squares bound on Σ (zᵢ² - 1)² + (Σ zᵢ)², in z or in x = z + centre."""
    centre = np.zeros(count) if shown else np.linspace(0, 1, count)
    words = list(combinations_with_replacement(range(count + 1), 2))
    # The variable of index `count` is the constant 1, and row i is zᵢ in terms of x.
    z, one = np.column_stack([np.eye(count), -centre]), np.eye(count + 1)[count]
    roots = [*(np.outer(row, row) - np.outer(one, one) for row in z), np.outer(z.sum(axis=0), one)]
    R = np.array([[root[i, j] + root[j, i] * (i != j) for i, j in words] for root in roots])
    numbers: dict[tuple[int, ...], int] = defaultdict(lambda: len(numbers))
    rows = [numbers[tuple(sorted(u + v))] for u, v in product(words, repeat=2)]
    coefficients = sp.csr_array((np.ones(len(rows)), (rows, np.arange(len(rows)))))
    Q, bound = cp.Variable((len(words),) * 2, PSD=True), cp.Variable()
    constant = np.arange(len(numbers)) == numbers[(count,) * 4]
    matching = coefficients @ cp.vec(Q, "C") + bound * constant == coefficients @ (R.T @ R).ravel()
    return cp.Problem(cp.Maximize(bound), [matching])


def graph(shown: bool, bits: int = 7) -> cp.Problem:
    """The weights on a hypercube's edges, of mean 1, that give the most algebraic connectivity."""
    order = 2**bits
    i, j = np.array([(v, v | 1 << k) for v in range(order) for k in range(bits) if ~v >> k & 1]).T
    B: Any = sp.eye_array(order, format="csc")[:, i] - sp.eye_array(order, format="csc")[:, j]
    w, t = cp.Variable(len(i), nonneg=True), cp.Variable()
    if shown:
        floor = np.eye(order) - 1 / order
    else:
        B, floor = scipy.linalg.helmert(order) @ B, np.eye(order - 1)
    return cp.Problem(cp.Maximize(t), [B @ cp.diag(w) @ B.T >> t * floor, cp.mean(w) == 1])


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__.partition("\n")[0])
    parser.add_argument("names", nargs="*", default=["quantum", "polynomial", "graph"])
    rows, agreed = [], True
    for name in parser.parse_args().names:
        # Run as a program, this module has a name that the child cannot import.
        build: Callable[..., cp.Problem] = getattr(import_module("benchmarks.modelling"), name)
        runs = [run_apart(partial(build, shown), "sdpjordan", 3 * CUT_OFF) for shown in (0, 1)]
        agreed &= runs[1].value is not None and agree(runs[0].value, runs[1].value, AGREEMENT)
        rows.append([name, *(f"{run.seconds:.2f} s ({run.how})" for run in runs)])
    print(markdown(["Model", "Hidden", "Shown"], rows))
    return not agreed


if __name__ == "__main__":
    raise SystemExit(main())
