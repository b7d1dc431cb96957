"""The checks that every back end must pass, for its author to run.

`run(backend)` returns the failures. Under pytest, parametrise `check` over `CHECKS`.
"""

from sdpjordan.conformance.suite import CHECKS, check, run

__all__ = ["CHECKS", "check", "run"]
