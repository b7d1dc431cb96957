"""Running the checks by name."""

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Backend
from sdpjordan.base.errors import InputError
from sdpjordan.conformance import options
from sdpjordan.conformance.answers import solves
from sdpjordan.conformance.cases import CASES

_OPTIONS = {
    "tolerance": options.tolerance,
    "time limit": options.time_limit,
    "quiet": options.quiet,
    "verbose": options.verbose,
    "data untouched": options.data_untouched,
}

CHECKS: tuple[str, ...] = (*CASES, *_OPTIONS)


def check(backend: str | Backend, name: str) -> None:
    """Run one of `CHECKS` on a back end or its registered name; raise `AssertionError` if it fails.

    A case over cones that the back end's own cannot hold passes. The checks of output redirect the
    whole process's streams while they run.
    """
    if name not in CHECKS:
        raise InputError(f"Unknown check {name!r}; conformance.CHECKS lists them.")
    if name in CASES:
        solves(_resolve(backend), CASES[name]())
    else:
        _OPTIONS[name](_resolve(backend))


def run(backend: str | Backend) -> dict[str, str]:
    """Run every check. The result says why each failed one failed, and is empty if all passed."""
    backend, failures = _resolve(backend), {}
    for name in CHECKS:
        try:
            check(backend, name)
        except AssertionError as error:
            failures[name] = str(error)
        except Exception as error:
            failures[name] = f"It raised {type(error).__name__}: {error}"
    return failures


def _resolve(backend: str | Backend) -> Backend:
    if backend == "auto":
        raise InputError("The conformance suite needs one back end, not 'auto'.")
    return discovery.resolve(backend)[0]
