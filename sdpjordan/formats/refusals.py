"""What a well-formed file may hold and sdpjordan does not solve, or reads with a doubt."""

from collections.abc import Callable
from typing import TypeAlias

from sdpjordan.base.errors import InputError

# Takes a doubt about a file, worded like an error, to be issued if the file is read after all.
Warn: TypeAlias = Callable[[str], None]


def integers_refused(place: str, kind: str = "integer") -> InputError:
    return InputError(
        f"{place} declares {kind} variables; to solve the continuous relaxation, "
        "pass --relax (relax=True in Python)."
    )


def nonconvex_refused(place: str, kind: str) -> InputError:
    return InputError(f"{place} declares {kind} constraints, which are not convex.")


def require_version(subject: str, found: object, newest: int) -> None:
    """Refuse a file of one of our own formats, unless its version is `newest` or an earlier one."""
    if found not in range(1, newest + 1):
        readable = f"versions 1 to {newest}" if newest > 1 else "version 1"
        raise InputError(
            f"{subject} has format version {found!r}, and this release reads {readable}; "
            "upgrade sdpjordan."
        )
