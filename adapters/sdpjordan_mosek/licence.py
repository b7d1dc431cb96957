"""Whether MOSEK has a licence, found out as cheaply as possible."""

import os
from functools import cache
from typing import Any

_VARIABLE = "MOSEKLM_LICENSE_FILE"


def default_refusal() -> str | None:
    """Why MOSEK's default environment has no licence, or None if it has one.

    MOSEK's licensing guide gives two places to look. With both empty, MOSEK is not even imported.
    """
    file = os.path.expanduser(os.path.join("~", "mosek", "mosek.lic"))
    setting, exists = os.environ.get(_VARIABLE), os.path.exists(file)
    if not setting and not exists:
        return f"it has no licence (put one at {file}, or set {_VARIABLE})."
    return _probe(setting, exists)


@cache
def _probe(*places: object) -> str | None:
    """Ask once for each state of the places. Closing the environment returns floating tokens."""
    import mosek

    with mosek.Env() as env:
        return refusal(env)


def refusal(env: Any) -> str | None:
    """Why an environment cannot check out the base and the conic feature, or None if it can."""
    import mosek

    try:
        env.checkoutlicense(mosek.feature.pts)
        env.checkoutlicense(mosek.feature.pton)
    except mosek.Error as error:
        return f"it has no usable licence (MOSEK reports {error.errno!r})."
    return None
