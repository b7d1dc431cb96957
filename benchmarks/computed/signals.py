"""Filters and spectra on trigonometric grids. Each docstring says where the noise is."""

import cvxpy as cp
import numpy as np
from numpy.random import Generator

from benchmarks.computed.data import size, weights


def fourier_basis(times: np.ndarray, degree: int) -> np.ndarray:
    phases = np.outer(times, np.arange(1, degree + 1))
    return np.column_stack([np.ones_like(times), np.cos(phases), np.sin(phases)])


def even_length_filter(rng: Generator) -> cp.Problem:
    """Every such filter vanishes at π, so asking for it is an equality row of noise."""
    n, edge = size(rng, 2, 4), rng.uniform(0.6, 1.2)
    taps, delays = cp.Variable(n), np.arange(n) + 0.5
    passed = np.cos(np.outer(np.linspace(0, edge, 8), delays)) @ taps
    stopped = np.cos(np.outer(np.linspace(edge + 0.6, np.pi, 8), delays)) @ taps
    rules = [cp.abs(passed - 1) <= 0.2, np.cos(np.pi * delays) @ taps == 0]
    return cp.Problem(cp.Minimize(cp.norm_inf(stopped)), rules)


def nonnegative_sine_series(rng: Generator) -> cp.Problem:
    """The inequality at π is a row of noise."""
    n = size(rng, 2, 5)
    sines = np.sin(np.outer(np.linspace(0, np.pi, n + 3), np.arange(1, n + 1)))
    a = cp.Variable(n)
    return cp.Problem(cp.Maximize(rng.normal(size=n) @ a), [sines @ a >= 0, a[0] == 1])


def nyquist_fit(rng: Generator) -> cp.Problem:
    """The sine at the Nyquist frequency is a free column of noise, which must explain nothing."""
    half = size(rng, 2, 4)
    basis = fourier_basis(np.pi * np.arange(4 * half) / half, half)
    misfit = basis @ cp.Variable(2 * half + 1) - rng.normal(size=4 * half)
    return cp.Problem(cp.Minimize(cp.norm(misfit, rng.choice([1, 2, np.inf]))))


def periodic_interpolation(rng: Generator) -> cp.Problem:
    """The equations at 0 and 2π agree to 16 digits."""
    times, degree = np.linspace(0, 2 * np.pi, size(rng, 3, 6)), size(rng, 3, 5)
    a, samples = cp.Variable(2 * degree + 1), np.exp(np.sin(times + rng.normal()))
    cost = weights(rng, a.size) @ cp.abs(a)
    return cp.Problem(cp.Minimize(cost), [fourier_basis(times, degree) @ a == samples])


def partial_fourier(rng: Generator) -> cp.Problem:
    """For a real signal, conjugate rows agree, and the imaginary Nyquist row is noise."""
    half = size(rng, 3, 6)
    n = 2 * half
    F = np.exp(-2j * np.pi * np.outer([0, 1, half, n - 1], np.arange(n)) / n)
    x, spectrum = cp.Variable(n), np.fft.fft(rng.normal(size=n))[[0, 1, half, n - 1]]
    return cp.Problem(cp.Minimize(weights(rng, n) @ cp.abs(x)), [F @ x == spectrum])


def aliased_least_squares(rng: Generator) -> cp.Problem:
    """The normal equations are singular, with noise off the diagonal and in one whole row."""
    half = size(rng, 2, 4)
    basis = fourier_basis(np.pi * np.arange(2 * half) / half, half + 1)
    a, samples = cp.Variable(basis.shape[1]), rng.normal(size=2 * half)
    error = cp.quad_form(a, cp.psd_wrap(basis.T @ basis)) - 2 * samples @ basis @ a
    return cp.Problem(cp.Minimize(error), [a[0] >= 0])


def beamformer(rng: Generator) -> cp.Problem:
    """At half-wave spacing the two endfire nulls are complex rows that agree to 16 digits."""
    n = size(rng, 3, 6)
    angles = np.radians([rng.uniform(60, 120), 0, 180])
    steering = np.exp(1j * np.pi * np.outer(np.cos(angles), np.arange(n)))
    w = cp.Variable(n, complex=True)
    gain = cp.norm(cp.multiply(weights(rng, n), w))
    return cp.Problem(cp.Minimize(gain), [steering @ w == np.array([1, 0, 0])])


def maximum_entropy_spectrum(rng: Generator) -> cp.Problem:
    """The highest sine moment is a row of noise, and the lower ones have noise on the right."""
    half = size(rng, 2, 5)
    grid = np.pi * np.arange(2 * half) / half
    sines = np.sin(np.outer([1, half], grid))
    even, p = np.exp(rng.uniform(0.3, 1.5) * np.cos(grid)), cp.Variable(2 * half)
    moments = np.vstack([np.ones_like(grid), np.cos(grid), sines])
    return cp.Problem(cp.Maximize(cp.sum(cp.entr(p))), [moments @ p == moments @ even / even.sum()])


KINDS = (
    even_length_filter,
    nonnegative_sine_series,
    nyquist_fit,
    periodic_interpolation,
    partial_fourier,
    aliased_least_squares,
    beamformer,
    maximum_entropy_spectrum,
)
