"""The largest problem that a file may declare, checked before anything is allocated."""

from collections.abc import Iterator
from contextlib import contextmanager
from contextvars import ContextVar

from sdpjordan.base import memory
from sdpjordan.base.errors import TooLargeError

MAX_VARIABLES = 10**10
MAX_EQUATIONS = 10**9
MAX_FILE_BYTES = 10**11

# The lists of coordinates and their temporaries. A matrix costs only what its nonzeros do.
_BYTES_PER_VARIABLE = 24
_BYTES_PER_EQUATION = 32
#: The peak for a row that a reader gives a slack.
SLACK_BYTES = 180
# What any file may make us allocate, and how much more for each of its bytes. Zeros pack a
# thousandfold, so a file beyond this holds no data for nearly all that it declares.
_GRANTED_BYTES, _MOST_GROWTH = 10**9, 10_000

_file_bytes = ContextVar("file_bytes", default=MAX_FILE_BYTES)


@contextmanager
def file_of(size: int) -> Iterator[None]:
    """In the block, what is declared is measured against a file of this many bytes."""
    token = _file_bytes.set(size)
    try:
        yield
    finally:
        _file_bytes.reset(token)


def require_memory(size: float, purpose: str = "unpacking it") -> None:
    """Refuse to allocate what would not fit, or is out of all proportion to the file."""
    memory.require(size, purpose)
    if size > max(_GRANTED_BYTES, _MOST_GROWTH * _file_bytes.get()):
        raise TooLargeError(
            f"{purpose} needs about {memory.in_words(size)} of memory, "
            f"and the file has only {_file_bytes.get():,} bytes of data for it."
        )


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
    require_memory(
        _BYTES_PER_VARIABLE * (variables - in_matrices) + _BYTES_PER_EQUATION * equations,
        f"{place} declares a problem with {variables:,.0f} variables and {equations:,.0f} "
        "equations, which",
    )
