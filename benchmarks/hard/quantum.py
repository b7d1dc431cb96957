"""Semidefinite programs of quantum information."""

from itertools import product
from typing import Any

import cvxpy as cp
import numpy as np

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import expectation, feasibility, projector, unitary


def _hermitian(n: int) -> cp.Variable:
    return cp.Variable((n, n), hermitian=True)


def _in_random_basis(seed: int, values: np.ndarray) -> np.ndarray:
    U = unitary(seed, len(values))
    return (U * values) @ U.conj().T


@kind((2, 1), (2, 1e-3), (3, 1e-2), (3, 1e-4), error=1e-10)
def diamond_distance(d: int, angle: float) -> Posed:
    """From the identity to a gate whose eigenvalues span this angle, by Watrous's program."""
    gate = _in_random_basis(d, np.exp(1j * np.linspace(0, angle, d)))
    choi = projector(gate.T.ravel()) - projector(np.eye(d).ravel())
    X, states = cp.Variable((d * d, d * d), complex=True), [_hermitian(d), _hermitian(d)]
    first, second = (cp.kron(rho, np.eye(d)) for rho in states)
    rules = [cp.bmat([[first, X], [X.H, second]]) >> 0]
    rules += [rule for rho in states for rule in (rho >> 0, cp.trace(rho) == 1)]
    return cp.Problem(cp.Maximize(expectation(choi, X)), rules), 2 * np.sin(angle / 2)


@kind((2, 0.0, 0), (2, 0.3, 1), (2, 0.9, 2), (3, 0.5, 3), ill_conditioned=False)
def unambiguous_discrimination(d: int, overlap: float, seed: int) -> Posed:
    """The states have rank one only up to rounding, and the floats have another value."""
    U = unitary(seed, d)
    u, v = projector(U[:, 0]), projector(U[:, :2] @ [overlap, np.sqrt(1 - overlap**2)])
    says_u, says_v = _hermitian(d), _hermitian(d)
    rules = [says_u >> 0, says_v >> 0, says_u + says_v << np.eye(d)]
    rules += [expectation(u, says_v) == 0, expectation(v, says_u) == 0]
    success = (expectation(u, says_u) + expectation(v, says_v)) / 2
    return cp.Problem(cp.Maximize(success), rules), 1 - overlap


@kind((2, 0.5), (3, 1e-6), (4, 1e-9), (3, 0.0), error=1e-10)
def fidelity(d: int, impurity: float) -> Posed:
    """The root fidelity of a nearly pure state and a mixed one that commutes with it."""
    p, q = (1 - impurity) * np.eye(d)[0] + impurity / d, np.arange(1, d + 1) / (d * (d + 1) / 2)
    X = cp.Variable((d, d), complex=True)
    rules = [cp.bmat([[_in_random_basis(d, p), X], [X.H, _in_random_basis(d, q)]]) >> 0]
    return cp.Problem(cp.Maximize(cp.real(cp.trace(X))), rules), np.sqrt(p * q).sum()


@kind((1, 0.5), (2, 0.05), (3, 0.2), (1, 1e-3), error=1e-9)
def helstrom_error(copies: int, overlap: float) -> Posed:
    """The small chance of confusing copies of two nearly orthogonal states."""
    U = unitary(copies, 2)
    kets = U[:, 0], U @ [overlap, np.sqrt(1 - overlap**2)]
    u, v = (projector(np.prod(list(product(ket, repeat=copies)), axis=1)) for ket in kets)
    E, eye, both = _hermitian(2**copies), np.eye(2**copies), overlap ** (2 * copies)
    error = (expectation(u, eye - E) + expectation(v, E)) / 2
    return cp.Problem(cp.Minimize(error), [E >> 0, E << eye]), both / (2 + 2 * np.sqrt(1 - both))


def _bell_moments() -> tuple[cp.Expression, dict[tuple[str, str], cp.Expression]]:
    """The moment matrix of level 1 + AB for two observables a side, and its entries by word."""
    words = [(a, b) for a in ("", "0", "1") for b in ("", "0", "1")]
    moments: dict[tuple[str, str], cp.Expression] = {("", ""): cp.Constant(1)}

    def entry(left: tuple[str, str], right: tuple[str, str]) -> cp.Expression:
        a, b = ("" if p == q else p + q for p, q in zip(left, right, strict=True))
        return moments.setdefault(min((a, b), (a[::-1], b[::-1])), cp.Variable())

    return cp.bmat([[entry(left, right) for right in words] for left in words]), moments


@kind((0.5,), (1.9,), (1.99,), (1.9999,))
def tilted_bell(tilt: float) -> Posed:
    """How far quantum theory exceeds the classical bound 2 + tilt of the tilted CHSH inequality."""
    matrix, m = _bell_moments()
    value = tilt * m["0", ""] + m["0", "0"] + m["0", "1"] + m["1", "0"] - m["1", "1"]
    return cp.Problem(cp.Maximize(value), [matrix >> 0]), np.sqrt(8 + 2 * tilt**2)


@kind((0.5,), (1.0,), (0.71,), (0.7072,), (0.7071,), ill_conditioned=False)
def noisy_box(visibility: float) -> Posed:
    """Popescu and Rohrlich's box is quantum up to the visibility 1/√2."""
    matrix, m = _bell_moments()
    rules = [m[a, b] == (-visibility if a == b == "1" else visibility) for a in "01" for b in "01"]
    return feasibility([matrix >> 0, *rules], 2 * visibility**2 <= 1)


@kind((2, 0.6), (2, 0.76), (3, 0.66), (3, 0.67), (2, 1.0), ill_conditioned=False)
def shareable(parties: int, fraction: float) -> Posed:
    """A qubit has the same singlet fraction with k others up to (k + 1) / 2k."""
    bell = projector(np.eye(2).ravel()) / 2
    pair, rules = fraction * bell + (1 - fraction) * (np.eye(4) - bell) / 3, []
    rho = cp.Variable((2 ** (parties + 1),) * 2, PSD=True)
    for kept in range(parties):
        shape: Any = [2, 2**kept, 2, 2 ** (parties - kept - 1)]
        rules.append(cp.partial_trace(cp.partial_trace(rho, shape, 3), shape[:3], 1) == pair)
    return feasibility(rules, 2 * parties * fraction <= parties + 1)


@kind((2, 0.5), (2, 1e-3), (3, 1e-2), (2, 1e-5), error=1e-10)
def robustness(d: int, ratio: float) -> Posed:
    """The least noise that makes a weakly entangled pure state positive under transposition."""
    schmidt = ratio ** np.arange(d) / np.linalg.norm(ratio ** np.arange(d))
    rho, noise = projector(((unitary(0, d) * schmidt) @ unitary(1, d)).ravel()), _hermitian(d * d)
    rules = [noise >> 0, cp.partial_transpose(rho + noise, (d, d), 1) >> 0]
    model = cp.Problem(cp.Minimize(cp.real(cp.trace(noise))), rules)
    return model, 2 * np.triu(np.outer(schmidt, schmidt), 1).sum()


@kind((2,), (3,), (4,), ill_conditioned=False)
def joint_measurement(d: int) -> Posed:
    """The visibility up to which two unbiased bases can be measured at once."""
    bases = np.eye(d), np.fft.fft(np.eye(d)) / np.sqrt(d)
    G, visibility = [[_hermitian(d) for _ in range(d)] for _ in range(d)], cp.Variable()
    rules = [effect >> 0 for row in G for effect in row]
    for basis, groups in zip(bases, (G, zip(*G, strict=True)), strict=True):
        for ket, group in zip(basis, groups, strict=True):
            noisy = visibility * projector(ket) + (1 - visibility) * np.eye(d) / d
            rules.append(sum(group) == noisy)
    return cp.Problem(cp.Maximize(visibility), rules), (1 + 1 / (np.sqrt(d) + 1)) / 2
