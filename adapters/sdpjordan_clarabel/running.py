"""Running Clarabel so that Ctrl-C stops it, and so does an iterate that is about to overflow."""

from typing import Any

from sdpjordan_common.interrupts import Callback, interruptible

# Past this the iterate's squares overflow. LAPACK then fails, and Rust prints its panic.
_LARGEST = 1e150


def run(solver: Any, callback: Callback | None = None) -> Any:
    """`solver.solve()`, ended after the current step by an interrupt or by a true `callback`."""
    with interruptible(callback) as watched:
        solver.set_termination_callback(watched)
        solution = solver.solve()
        solver.unset_termination_callback()
    return solution


def overflow(info: Any) -> str | None:
    """Clarabel's word for an iterate from which another step could panic, or else None."""
    if info.ktratio > _LARGEST:
        is_descent = -info.cost_primal > info.cost_dual
        return "AlmostDualInfeasible" if is_descent else "AlmostPrimalInfeasible"
    is_ordinary = not info.iterations or 1 / _LARGEST < info.mu < _LARGEST
    return None if is_ordinary else "NumericalError"
