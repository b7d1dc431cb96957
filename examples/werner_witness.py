"""An entanglement witness for a Werner state, from a certificate of infeasibility, in CVXPY.

A separable state of A and B extends to a state of A and two copies of B whose partial transposes
are all positive. If there is no such extension, the multipliers of the two marginal constraints
add up to a witness W: tr(W ρ) < 0, while tr(W σ) ≥ 0 for every separable σ.

A Werner state commutes with every U ⊗ U, and the certificate inherits this: W = α I + β F, with F
the swap. On a product of unit vectors a and b its value is α + β |⟨a, b⟩|², which is easy to check.
"""

from typing import Any

import cvxpy as cp
import numpy as np
from numpy.typing import NDArray

from sdpjordan_cvxpy import SDPJordan, infeasibility_certificate


def swap(d: int) -> NDArray[np.float64]:
    """The operator F that takes a ⊗ b to b ⊗ a."""
    return np.eye(d * d).reshape(d, d, -1).swapaxes(0, 1).reshape(d * d, -1)


def werner_state(d: int, swap_mean: float) -> NDArray[np.float64]:
    """The Werner state with tr(F ρ) = swap_mean. It is entangled exactly when that is negative."""
    return ((d - swap_mean) * np.eye(d * d) + (d * swap_mean - 1) * swap(d)) / (d**3 - d)


def extension_model(state: NDArray, d: int) -> cp.Problem:
    """The search for an extension. The first two constraints are the marginals."""
    extension = cp.Variable((d**3, d**3), hermitian=True)
    systems: Any = (d, d, d)
    marginals = [cp.partial_trace(extension, systems, copy) == state for copy in (1, 2)]
    transposes = [cp.partial_transpose(extension, systems, system) >> 0 for system in range(3)]
    return cp.Problem(cp.Minimize(0), [*marginals, extension >> 0, *transposes])


def find_witness(state: NDArray, d: int) -> NDArray | None:
    """A witness of unit norm, or None if the state has an extension."""
    model = extension_model(state, d)
    model.solve(solver=SDPJordan(subspace="opt"))
    result: Any = model.solver_stats.extra_stats  # the sdpjordan.Result
    print(result.reduction, f"The model is {model.status}.", sep="\n")
    if model.status != cp.INFEASIBLE:
        return None
    multipliers = infeasibility_certificate(model)
    witness = multipliers[model.constraints[0]] + multipliers[model.constraints[1]]
    witness = witness + witness.conj().T  # the skew part only multiplies repeated equations
    return witness / np.linalg.norm(witness)


def main(d: int = 3, swap_mean: float = -0.2) -> NDArray | None:
    state = werner_state(d, swap_mean)
    witness = find_witness(state, d)
    if witness is not None:
        alpha, beta = witness[1, 1].real, witness[1, d].real
        rest = np.linalg.norm(witness - alpha * np.eye(d * d) - beta * swap(d))
        print(f"W = {alpha:.4f} I + {beta:.4f} F, up to {rest:.0e}")
        print(f"On the state: {np.trace(witness @ state).real:.4f}")
        print(f"On separable states: at least {alpha + min(beta, 0) - rest:.4f}")
    return witness


if __name__ == "__main__":
    main()
