"""Random data that several fields share."""

import numpy as np
from numpy.random import Generator
from scipy.stats import ortho_group, unitary_group


def size(rng: Generator, least: int, most: int) -> int:
    return int(rng.integers(least, most + 1))


def weights(rng: Generator, n: int) -> np.ndarray:
    return rng.uniform(0.5, 2, n)


def orthogonal(rng: Generator, n: int) -> np.ndarray:
    return ortho_group.rvs(n, random_state=rng)


def unitary(rng: Generator, n: int) -> np.ndarray:
    return unitary_group.rvs(n, random_state=rng)


def symmetric(rng: Generator, n: int) -> np.ndarray:
    G = rng.normal(size=(n, n))
    return (G + G.T) / 2


def hermitian(rng: Generator, n: int) -> np.ndarray:
    G = rng.normal(size=(n, n)) + 1j * rng.normal(size=(n, n))
    return (G + G.conj().T) / 2


def with_spectrum(basis: np.ndarray, eigenvalues: np.ndarray) -> np.ndarray:
    """It is Hermitian, and has the eigenvalues, only up to rounding."""
    return basis * eigenvalues @ basis.conj().T


def of_rank(rng: Generator, rows: int, columns: int, rank: int) -> np.ndarray:
    """A matrix whose other singular values are noise, well apart from the true ones."""
    left, right = orthogonal(rng, rows)[:, :rank], orthogonal(rng, columns)[:rank]
    return left * weights(rng, rank) @ right


def circle(n: int, phase: float = 0.0) -> np.ndarray:
    """Equally spaced unit vectors, as rows."""
    angles = phase + 2 * np.pi * np.arange(n) / n
    return np.column_stack([np.cos(angles), np.sin(angles)])
