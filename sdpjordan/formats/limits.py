"""The largest problem that a file may declare, checked before anything is allocated."""

from sdpjordan.base import memory
from sdpjordan.base.errors import TooLargeError

MAX_VARIABLES = 10**10
MAX_EQUATIONS = 10**9
MAX_FILE_BYTES = 10**11

# The lists of coordinates and their temporaries. A matrix costs only what its nonzeros do.
_BYTES_PER_VARIABLE = 24
_BYTES_PER_EQUATION = 32


def require_size(variables: float, equations: float, place: str, in_matrices: float = 0) -> None:
    """Refuse a declared size that is over the limits or would not fit in memory.

    `in_matrices` counts those of the variables that are entries of matrices.
    """
    for count, limit, name in (
        (variables, MAX_VARIABLES, "variables"),
        (equations, MAX_EQUATIONS, "equations"),
    ):
        if count > limit:
            raise TooLargeError(
                f"{place} declares a problem too large to hold, with {count:.3g} {name} "
                f"where the limit is {limit:.0e}."
            )
    memory.require(
        _BYTES_PER_VARIABLE * (variables - in_matrices) + _BYTES_PER_EQUATION * equations,
        f"{place} declares a problem with {variables:,.0f} variables and {equations:,.0f} "
        "equations, which",
    )


def require_bytes(size: int) -> None:
    """Refuse contents of this size, once unpacked, if a second copy would not fit."""
    if size > MAX_FILE_BYTES:
        raise TooLargeError(f"it holds more than the limit of {memory.in_words(MAX_FILE_BYTES)}.")
    memory.require(size, "unpacking it")
