"""The cheapest way to supply a power network of 2,000 buses, by its semidefinite relaxation.

The power that enters the network at each bus is linear in W = v v*, where v holds the complex
voltages. Asking only W ⪰ 0 gives a lower bound on the cost. If W comes out with rank 1, its factor
is a vector of voltages that meets the bound, and so is optimal.

W has four million coordinates, of which the data touch one in six hundred. Given c and A as sparse
arrays, sdpjordan splits W into cliques, and `result.factor` returns v without ever forming W.
"""

from typing import NamedTuple

import numpy as np
import scipy.sparse as sp
from numpy.typing import NDArray

import sdpjordan as sj

LOWEST_VOLTAGE, HIGHEST_VOLTAGE = 0.95, 1.05


class Network(NamedTuple):
    """Each line joins a bus `i` to a later bus `j`. A bus without a generator has no capacity."""

    i: NDArray
    j: NDArray
    admittance: NDArray
    demand: NDArray
    capacity: NDArray
    price: NDArray


def random_network(buses: int, seed: int = 0) -> Network:
    """A tree with 5% more lines between near neighbours, and a generator at every tenth bus."""
    rng, later = np.random.default_rng(seed), np.arange(1, buses)
    j = np.append(later, rng.choice(later, buses // 20, replace=False))
    i = rng.integers(np.maximum(j - 6, 0), j)
    impedance = rng.uniform(0.004, 0.012, len(j)) * (1 + 2j)
    demand = rng.uniform(0.02, 0.06, buses) * (1 + 0.3j)
    capacity = 1.0 * (np.arange(buses) % 10 == 0)
    return Network(i, j, 1 / impedance, demand, capacity, rng.uniform(1, 1.2, buses))


def injections(network: Network, voltages: NDArray) -> NDArray:
    """The complex power that enters the lines at each bus."""
    current = network.admittance * (voltages[network.i] - voltages[network.j])
    leaving = np.zeros(len(voltages), dtype=complex)
    np.add.at(leaving, network.i, current)
    np.add.at(leaving, network.j, -current)
    return voltages * leaving.conj()


def relaxation(network: Network) -> sj.Problem:
    """Minimise the cost of generation, within the limits on generators and voltages."""
    i, j, y, demand, capacity, price = network
    cone, bus = sj.HermitianPSD(len(demand)), np.arange(len(demand))
    shape = len(bus), cone.dimension
    # Column j of W starts at coordinate j², with √2 Re and √2 Im of each entry above the diagonal.
    diagonal, real = bus * (bus + 2), j * j + 2 * i
    # A line draws ȳ (W_ii - W_ij) from bus i, and ȳ (W_jj - W_ji) from bus j.
    rows = np.concatenate([i, i, i, j, j, j])
    columns = np.concatenate([diagonal[i], real, real + 1, diagonal[j], real, real + 1])
    values = np.outer([np.sqrt(2), -1, -1j, np.sqrt(2), -1, 1j], y.conj() / np.sqrt(2)).ravel()
    power = sp.csr_array((values, (rows, columns)), shape)
    squares = sp.csr_array((np.ones(len(bus)), (bus, diagonal)), shape)

    loads, plants = power[capacity == 0], power[capacity > 0]
    own, most = demand[capacity > 0], capacity[capacity > 0]
    bounded = sp.vstack([plants.real, plants.imag, squares])
    lower = np.r_[-own.real, -most / 2 - own.imag, np.full(len(bus), LOWEST_VOLTAGE**2)]
    upper = np.r_[most - own.real, most / 2 - own.imag, np.full(len(bus), HIGHEST_VOLTAGE**2)]
    slack = sp.eye_array(len(lower), format="csr")
    A = sp.block_array(
        [
            [loads.real, None, None],
            [loads.imag, None, None],
            [bounded, -slack, None],
            [bounded, None, slack],
        ]
    )
    b = np.r_[-demand[capacity == 0].real, -demand[capacity == 0].imag, lower, upper]
    # The first slacks are what the plants generate.
    first = cone.dimension + np.arange(len(most))
    c = sp.coo_array((price[capacity > 0], (first,)), shape=(A.shape[1],))
    return sj.Problem(c, A, b, [cone, sj.Nonnegative(2 * len(lower))])


def main(buses: int = 2000) -> tuple[sj.Result, NDArray]:
    network = random_network(buses)
    result = sj.solve(relaxation(network))
    factor = result.factor(0)
    voltages, lengths = factor[:, 0], np.linalg.norm(factor, axis=0)
    generated = injections(network, voltages) + network.demand
    is_plant = network.capacity > 0
    print(result, result.reduction.problem, sep="\n")
    print(f"The first column of the factor holds {lengths[0] ** 2 / (lengths @ lengths):.6%} of W.")
    print(
        f"Its voltages lie between {np.abs(voltages).min():.4f} and {np.abs(voltages).max():.4f},"
    )
    print(f"meet each load to within {np.abs(generated[~is_plant]).max():.0e},")
    print(f"and cost {network.price[is_plant] @ generated[is_plant].real:.6f}.")
    return result, voltages


if __name__ == "__main__":
    main()
