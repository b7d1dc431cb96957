"""Complex semidefinite programs from random unitaries. Each docstring says where the noise is."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.computed.data import hermitian, size, unitary, weights, with_spectrum


def entanglement_threshold(rng: Generator) -> cp.Problem:
    """The imaginary diagonal of a computed pure state gives equality rows of noise."""
    v = unitary(rng, 2).ravel() / np.sqrt(2)
    rho, visibility = cp.Variable((4, 4), hermitian=True), cp.Variable()
    mixture = visibility * np.outer(v, v.conj()) + (1 - visibility) * np.eye(4) / 4
    rules = [rho == mixture, cp.partial_transpose(rho, (2, 2), 1) >> 0]
    return cp.Problem(cp.Maximize(visibility), rules)


def tomography(rng: Generator) -> cp.Problem:
    """Probabilities have noise for imaginary parts, and sum to the trace up to noise."""
    n = size(rng, 2, 3)
    U, p = unitary(rng, n), weights(rng, n)
    state, rho = with_spectrum(unitary(rng, n), p / p.sum()), cp.Variable((n, n), hermitian=True)
    seen = cp.diag(U.conj().T @ rho @ U) == np.diag(U.conj().T @ state @ U)
    energy = cp.real(cp.trace(hermitian(rng, n) @ rho))
    return cp.Problem(cp.Minimize(energy), [rho >> 0, cp.trace(rho) == 1, seen])


def phase_covariance(rng: Generator) -> cp.Problem:
    """Invariance under roots of unity: the rows of entries that keep their phase are noise."""
    n = size(rng, 3, 4)
    U = np.diag(np.exp(2j * np.pi * (np.arange(n) / size(rng, 2, 3) + rng.random())))
    rho = cp.Variable((n, n), hermitian=True)
    rules = [rho >> 0, cp.real(cp.trace(rho)) == 1, U @ rho @ U.conj().T == rho]
    return cp.Problem(cp.Minimize(cp.real(cp.trace(hermitian(rng, n) @ rho))), rules)


def state_discrimination(rng: Generator) -> cp.Problem:
    """Equally spaced states in a random basis are symmetric and of rank one up to noise."""
    count, U = size(rng, 2, 4), unitary(rng, 2)
    kets = np.exp(2j * np.pi * np.outer(np.arange(count), [0, 1]) / count) @ U / np.sqrt(2)
    Y = cp.Variable((2, 2), hermitian=True)
    rules = [Y >> np.outer(ket, ket.conj()) / count for ket in kets]
    return cp.Problem(cp.Minimize(cp.real(cp.trace(Y))), rules)


KINDS = (entanglement_threshold, tomography, phase_covariance, state_discrimination)
