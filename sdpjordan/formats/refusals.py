"""What a well-formed file may hold and sdpjordan does not solve."""

from sdpjordan.model.errors import InputError


def integers_refused(place: str) -> InputError:
    return InputError(
        f"{place} declares integer variables; to solve the continuous relaxation, "
        "pass --relax (relax=True in Python)."
    )


def cone_refused(place: str, kind: str) -> InputError:
    return InputError(
        f"{place} declares {kind} cones, which are not symmetric; only linear, second-order and "
        "semidefinite cones are supported."
    )


def require_version(subject: str, found: object, readable: int) -> None:
    """Refuse a file of one of our own formats that has another version."""
    if found != readable:
        raise InputError(
            f"{subject} has format version {found!r}, and this release reads version {readable}; "
            "upgrade sdpjordan."
        )
