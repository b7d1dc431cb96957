"""Finding the installed back ends through their entry points."""

from functools import cache
from importlib.metadata import EntryPoint, entry_points
from typing import NamedTuple

from sdpjordan.backends.protocol import Backend
from sdpjordan.base.errors import InputError, UnavailableError

GROUP = "sdpjordan.backends"


class Installed(NamedTuple):
    """A registered back end (None if it failed to load), and why it cannot run if it cannot."""

    name: str
    backend: Backend | None
    reason: str | None


@cache
def _registered() -> dict[str, EntryPoint]:
    return {point.name: point for point in sorted(entry_points(group=GROUP), key=lambda p: p.name)}


def names() -> list[str]:
    return list(_registered())


@cache
def _instance(point: EntryPoint) -> Backend | None:
    target = point.load()
    backend = target() if isinstance(target, type) else target
    return backend if isinstance(backend, Backend) else None


def load(name: str) -> Installed:
    """Load one back end. A plug-in that is broken is reported, not raised."""
    try:
        if (backend := _instance(_registered()[name])) is None:
            return Installed(name, None, "its entry point does not meet the Backend protocol")
        return Installed(name, backend, backend.unavailable())
    except Exception as error:
        return Installed(name, None, f"it failed to load ({type(error).__name__}: {error})")


def installed() -> list[Installed]:
    return [load(name) for name in names()]


def resolve(solver: str | Backend) -> list[Backend]:
    """The back ends that `solver` allows: every one that can run for "auto", otherwise one."""
    if not isinstance(solver, str | type) and isinstance(solver, Backend):
        found = Installed(solver.name, solver, solver.unavailable())
    elif solver == "auto":
        usable = [entry.backend for entry in installed() if entry.backend and not entry.reason]
        if not usable:
            raise UnavailableError("No solver can run; `sdpjordan solvers` says why.")
        return usable
    elif isinstance(solver, str) and solver in _registered():
        found = load(solver)
    else:
        choices = ", ".join(["auto", *names()])
        raise InputError(f"Unknown solver {solver!r}; use one of {choices}, or a Backend object.")
    if found.backend is None or found.reason:
        raise UnavailableError(f"The solver '{found.name}' cannot run: {found.reason}")
    return [found.backend]
