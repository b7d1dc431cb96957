"""A back end whose solver is a Python package, which is not imported until it has to run."""

from collections.abc import Callable
from functools import cache
from importlib import metadata, util
from typing import Any

import sdpjordan as sj

# What `as_installed` returns: the solver's call with its arguments ready, and its reader.
Call = tuple[Callable[[], Any], Callable[[Any], sj.Solution]]


@cache  # A search of the path for each back end would be a tenth of a small solve.
def is_installed(module: str) -> bool:
    """A bare folder of that name, such as the one for MOSEK's licence, has no origin."""
    spec = util.find_spec(module)
    return spec is not None and spec.origin is not None


class Packaged:
    """`module` is imported and `distribution` installed. Both default to `name`."""

    name: str
    module: str | None = None
    distribution: str | None = None

    def unavailable(self) -> str | None:
        if is_installed(self.module or self.name):
            return None
        return f"it is not installed (pip install {self.distribution or self.name})."

    def version(self) -> str:
        return metadata.version(self.distribution or self.name)
