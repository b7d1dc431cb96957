"""Real semidefinite programs in computed bases. Each docstring says where the noise is."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator
from scipy.linalg import block_diag, circulant

from benchmarks.computed.data import orthogonal, size, symmetric, weights, with_spectrum


def least_on_unit_trace(C: np.ndarray, X: cp.Variable, rule: cp.Constraint) -> cp.Problem:
    return cp.Problem(cp.Minimize(cp.trace(C @ X)), [X >> 0, cp.trace(X) == 1, rule])


def commutant(rng: Generator) -> cp.Problem:
    """X commutes with a computed diagonal matrix. Equal eigenvalues give rows of noise."""
    n = size(rng, 3, 5)
    Q, X = orthogonal(rng, n), cp.Variable((n, n), symmetric=True)
    D = Q.T @ with_spectrum(Q, rng.choice([1.0, 2.0], n)) @ Q
    return least_on_unit_trace(symmetric(rng, n), X, D @ X == X @ D)


def computed_face(rng: Generator) -> cp.Problem:
    """tr(M X) = 0 exposes a true face, though M's zero eigenvalues are noise of either sign.

    The cost commutes with M. Otherwise the value would move as the square root of the noise.
    """
    n = size(rng, 3, 5)
    Q, X = orthogonal(rng, n), cp.Variable((n, n), symmetric=True)
    M = with_spectrum(Q, np.append([0, 0], weights(rng, n - 2)))
    return least_on_unit_trace(with_spectrum(Q, rng.normal(size=n)), X, cp.trace(M @ X) == 0)


def false_face(rng: Generator) -> cp.Problem:
    """The Gram matrix of a residual is noise and semidefinite, and exposes nothing."""
    n = size(rng, 2, 5)
    Q, X = orthogonal(rng, n), cp.Variable((n, n), symmetric=True)
    residual = Q @ Q.T - np.eye(n)
    return least_on_unit_trace(symmetric(rng, n), X, cp.trace(residual.T @ residual @ X) == 0)


def common_kernel(rng: Generator) -> cp.Problem:
    """The matrices of an LMI share a kernel, which becomes a row and a column of noise."""
    n = size(rng, 2, 4)
    Q, y = orthogonal(rng, n + 1), cp.Variable(2)
    blocks = (np.eye(n), symmetric(rng, n), symmetric(rng, n))
    F = [Q.T @ (Q[:, :n] @ block @ Q[:, :n].T) @ Q for block in blocks]
    rules = [F[0] + y[0] * F[1] + y[1] * F[2] >> 0, cp.abs(y) <= 3]
    return cp.Problem(cp.Maximize(rng.normal(size=2) @ y), rules)


def block_diagonalised(rng: Generator) -> cp.Problem:
    """Two equal blocks and a third are recovered with noise between them."""
    n = size(rng, 2, 3)
    Q, y = orthogonal(rng, 2 * n + 1), cp.Variable()
    blocks = [block_diag(np.kron(np.eye(2), symmetric(rng, n)), sign) for sign in (1, -1)]
    A, B = (Q.T @ (Q @ block @ Q.T) @ Q for block in blocks)
    top = cp.Variable()
    return cp.Problem(cp.Minimize(top), [top * np.eye(len(Q)) >> A + y * B, cp.abs(y) <= 2])


def circulant_cut(rng: Generator) -> cp.Problem:
    """A graph passed through the Fourier transform has noise for its zeros and its symmetry."""
    n = size(rng, 5, 8)
    first = np.zeros(n)
    first[[1, -1]], first[[2, -2]] = weights(rng, 2)
    F = np.fft.fft(np.eye(n), norm="ortho")
    W = with_spectrum(F, np.diag(F.conj().T @ circulant(first) @ F)).real
    X = cp.Variable((n, n), PSD=True)
    return cp.Problem(cp.Minimize(cp.trace(W @ X)), [cp.diag(X) == 1])


def lossless_storage(rng: Generator) -> cp.Problem:
    """A rotation keeps the norm, so the LMI that says so is noise in every entry."""
    n = size(rng, 2, 4)
    Q, scale = orthogonal(rng, n), cp.Variable()
    rules = [scale * (Q.T @ Q - np.eye(n)) << 0, scale * np.eye(n) >> symmetric(rng, n) + np.eye(n)]
    return cp.Problem(cp.Minimize(scale), rules)


def beyond_the_spectrum(rng: Generator) -> cp.Problem:
    """Infeasible: a computed projector, semidefinite up to noise, has a negative mean."""
    n = size(rng, 3, 5)
    V, X = orthogonal(rng, n)[:, :2], cp.Variable((n, n), symmetric=True)
    return least_on_unit_trace(symmetric(rng, n), X, cp.trace(V @ V.T @ X) == -rng.uniform(0.2, 1))


def unrestrained_gain(rng: Generator) -> cp.Problem:
    """Unbounded: the symmetric part of a computed skew matrix is noise, and limits no gain."""
    n = size(rng, 2, 4)
    Q, G, gain = orthogonal(rng, n), rng.normal(size=(n, n)), cp.Variable()
    A = Q @ (G - G.T) @ Q.T
    supply = cp.Variable()
    rules = [gain * (A + A.T) << supply * np.eye(n), gain >= 0]
    return cp.Problem(cp.Maximize(gain - supply), rules)


KINDS = (
    commutant,
    computed_face,
    false_face,
    common_kernel,
    block_diagonalised,
    circulant_cut,
    lossless_storage,
    beyond_the_spectrum,
    unrestrained_gain,
)
