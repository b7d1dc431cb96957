"""Electric networks and radio links, in the units of their data sheets."""

import cvxpy as cp
import numpy as np
from scipy.optimize import brentq

from benchmarks.hard.kinds import Posed, kind
from benchmarks.hard.parts import complex_normal, expectation, feasibility, projector


@kind((3, 1, 0.05, 0.01), (10, 400, 2e3, 0.02), (30, 12.66e3, 1e5, 0.2), (20, 1.1e5, 1e6, 0.5))
def feeder_losses(n: int, volts: float, watts: float, ohms: float) -> Posed:
    """The branch flow relaxation of a radial feeder is exact. A ladder recursion solves it."""
    z, load = ohms * (1 + 0.7j), watts * (1 + 0.4j)
    P, Q, current, v = cp.Variable(n + 1), cp.Variable(n + 1), cp.Variable(n), cp.Variable(n + 1)
    rules = [v[0] == volts**2, P[n] == 0, Q[n] == 0]
    rules += [-cp.diff(P) == load.real + z.real * current]
    rules += [-cp.diff(Q) == load.imag + z.imag * current]
    rules += [cp.diff(v) == abs(z) ** 2 * current - 2 * (z.real * P[:n] + z.imag * Q[:n])]
    rules += [cp.SOC(v[:n] + current, cp.vstack([2 * P[:n], 2 * Q[:n], v[:n] - current]))]
    voltages = np.full(n, volts + 0j)
    for _ in range(200):
        currents = np.cumsum((load / voltages).conj()[::-1])[::-1]
        voltages = volts - z * np.cumsum(currents)
    return cp.Problem(cp.Minimize(z.real * cp.sum(current)), rules), ohms * sum(abs(currents) ** 2)


def _line(sections: int, volts: float, z: complex, watts: object) -> list[cp.Constraint]:
    """The semidefinite relaxation of a line with a source at one end and a load at the other."""
    incidence = np.diff(np.eye(sections + 1), axis=0)
    W = cp.Variable((sections + 1,) * 2, hermitian=True)
    injected = cp.diag(W @ (incidence.T @ incidence * sections / z).conj())
    return [W >> 0, cp.real(W[0, 0]) == volts**2, injected[1:] == -np.eye(sections)[-1] * watts]


@kind((1, 1, 0.5), (2, 400, 0.1), (3, 2e4, 5), (4, 1, 1e-3))
def loadability(sections: int, volts: float, ohms: float) -> Posed:
    """The nose of the voltage curve, for a load that draws no reactive power."""
    watts, z = cp.Variable(), ohms * (1 + 3j)
    model = cp.Problem(cp.Maximize(watts), _line(sections, volts, z, watts))
    return model, volts**2 / (2 * (abs(z) + z.real))


@kind((1, 1, 0.5), (2, 1, 1.01), (3, 400, 1.2), (2, 2e4, 2), (3, 400, 0.99), ill_conditioned=False)
def voltage_collapse(sections: int, volts: float, share: float) -> Posed:
    """Beyond the nose, the relaxation proves that there is no power flow."""
    z = 0.1 + 0.2j
    nose = volts**2 / (2 * (abs(z) + z.real))
    return feasibility(_line(sections, volts, z, share * nose), share < 1)


@kind((4, 1, 0.05, 0.1), (6, 380, 1e3, 0.05), (8, 1, 0.1, 1e-4), (5, 3.2e5, 1e8, 2), error=1e-9)
def direct_current_ring(n: int, volts: float, watts: float, ohms: float) -> Posed:
    """The losses of a meshed network of resistors, whose relaxation is exact."""
    incidence = np.eye(n) - np.roll(np.eye(n), 1, axis=1)
    G, W, drops = incidence.T @ incidence / ohms, cp.Variable((n, n), PSD=True), np.zeros(n - 1)
    rules = [W[0, 0] == volts**2, cp.diag(G @ W)[1:] == -watts]
    for _ in range(200):
        drops[:] = np.linalg.solve(G[1:, 1:], watts / (volts - drops))
    return cp.Problem(cp.Minimize(cp.trace(G @ W)), rules), float(drops @ G[1:, 1:] @ drops)


@kind((3, 1), (10, 1e6), (40, 1e8), (20, 1e9))
def dispatch(n: int, watts: float) -> Posed:
    """Generators with quadratic costs run at one marginal price, or at a limit."""
    rng, output = np.random.default_rng(n), cp.Variable(n)
    linear, curved = rng.uniform(20, 40, n) / watts, rng.uniform(5, 10, n) / watts**2
    demand = 0.6 * n * watts

    def offered(price: float) -> np.ndarray:
        return np.clip((price / watts - linear) / (2 * curved), 0, watts)

    best = offered(brentq(lambda price: offered(price).sum() - demand, 0, 100, xtol=1e-14))
    cost = linear @ output + curved @ cp.square(output)
    rules = [output >= 0, output <= watts, cp.sum(output) == demand]
    return cp.Problem(cp.Minimize(cost), rules), linear @ best + curved @ best**2


@kind((1, 1, 9), (1e-8, 1e-11, 1), (1e-12, 1e-14, 2), (1e-10, 1e-13, 3))
def beamforming(gain: float, noise: float, seed: int) -> Posed:
    """The least power for signals ten times their interference is that of the dual uplink."""
    channels, target = complex_normal(seed, 2, 4) * [[1], [0.3]], 10
    beams = [cp.Variable((4, 4), hermitian=True) for _ in channels]
    rules, uplink = [beam >> 0 for beam in beams], np.zeros(2)
    for h, own, other in zip(channels, beams, beams[::-1], strict=True):
        heard = gain * projector(h)
        rules.append(expectation(heard, own) >= target * (expectation(heard, other) + noise))
    for _, k in np.ndindex(200, 2):
        covariance = np.eye(4) + uplink[1 - k] * projector(channels[1 - k])
        uplink[k] = target / (channels[k].conj() @ np.linalg.solve(covariance, channels[k])).real
    power = cp.real(cp.trace(sum(beams)))
    return cp.Problem(cp.Minimize(power), rules), uplink.sum() * noise / gain
