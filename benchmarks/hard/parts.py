"""What several models are written with."""

from collections import defaultdict
from itertools import product
from typing import Any

import cvxpy as cp
import numpy as np
import scipy.sparse as sp

#: Coefficients, which may be expressions, by the exponents of their monomials.
Polynomial = dict[Any, Any]


def complex_normal(seed: int, *shape: int) -> np.ndarray:
    return np.random.default_rng(seed).normal(size=(*shape, 2)) @ [1, 1j] / np.sqrt(2)


def orthogonal(seed: int, n: int) -> np.ndarray:
    return np.linalg.qr(np.random.default_rng(seed).normal(size=(n, n)))[0]


def unitary(seed: int, n: int) -> np.ndarray:
    return np.linalg.qr(complex_normal(seed, n, n))[0]


def projector(ket: np.ndarray) -> np.ndarray:
    return np.outer(ket, ket.conj())


def expectation(operator: Any, state: Any) -> cp.Expression:
    return cp.real(cp.trace(operator @ state))


def bordered(matrix: Any, border: Any, corner: Any) -> cp.Expression:
    column = cp.reshape(border, (-1, 1), order="F")
    return cp.bmat([[matrix, column], [column.T, cp.reshape(corner, (1, 1), order="F")]])


def feasibility(rules: list[Any], is_feasible: bool) -> tuple[cp.Problem, float | str]:
    return cp.Problem(cp.Minimize(0), rules), 0.0 if is_feasible else cp.INFEASIBLE


def monomials(variables: int, degree: int, least: int = 0) -> list[tuple[int, ...]]:
    return [m for m in product(range(degree + 1), repeat=variables) if least <= sum(m) <= degree]


def plus(*terms: Polynomial) -> Polynomial:
    total: Polynomial = defaultdict(int)
    for term in terms:
        for monomial, coefficient in term.items():
            total[monomial] = total[monomial] + coefficient
    return dict(total)


def times(first: Polynomial, *others: Polynomial) -> Polynomial:
    for other in others:
        pairs = product(first.items(), other.items())
        first = plus(*({tuple(np.add(m, n).tolist()): a * b} for (m, a), (n, b) in pairs))
    return first


def derivative(p: Polynomial, axis: int) -> Polynomial:
    return {(*m[:axis], m[axis] - 1, *m[axis + 1 :]): m[axis] * a for m, a in p.items() if m[axis]}


def is_square_sum(
    basis: list[tuple[int, ...]], fixed: Polynomial, *free: tuple[Any, list[Polynomial]]
) -> cp.Constraint:
    """`fixed`, plus each vector of unknowns times its polynomials, has a Gram matrix in `basis`."""
    squares = [{tuple(np.add(m, n).tolist()): 1} for m, n in product(basis, repeat=2)]
    everything = [*squares, fixed, *(p for _, polynomials in free for p in polynomials)]
    rows = {m: row for row, m in enumerate(sorted({m for p in everything for m in p}))}

    def columns(polynomials: list[Polynomial]) -> sp.csr_array:
        entries = [(a, rows[m], j) for j, p in enumerate(polynomials) for m, a in p.items()]
        values, i, j = zip(*entries, strict=True)
        return sp.csr_array((np.array(values, float), (i, j)), (len(rows), len(polynomials)))

    gram = cp.Variable((len(basis), len(basis)), PSD=True)
    left = sum((columns(p) @ v for v, p in free), columns([fixed]).toarray().ravel())
    return columns(squares) @ cp.vec(gram, order="F") == left


def on_interval(degree: int, low: float, high: float) -> cp.Expression:
    """The coefficients of any polynomial of even degree that is nonnegative there, after Lukács."""

    def square_sum(order: int) -> cp.Expression:
        powers = np.add.outer(np.arange(order), np.arange(order)).ravel()
        gram = cp.Variable((order, order), PSD=True)
        return np.eye(2 * order - 1)[:, powers] @ cp.vec(gram, order="F")

    weight = [-low * high, low + high, -1]
    shifts = sum(a * np.eye(degree + 1, degree - 1, -k) for k, a in enumerate(weight))
    return square_sum(degree // 2 + 1) + shifts @ square_sum(degree // 2)
