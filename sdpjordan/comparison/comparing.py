"""`compare`: files × solvers × with and without the reduction."""

import hashlib
import logging
import operator
import os
from collections.abc import Callable, Generator, Iterable, Iterator
from concurrent.futures import Executor, as_completed
from contextlib import closing
from functools import partial
from itertools import product
from numbers import Integral, Real
from typing import Any, NamedTuple

from sdpjordan.backends import discovery
from sdpjordan.backends.protocol import Options
from sdpjordan.base import tolerances
from sdpjordan.base.errors import InputError
from sdpjordan.comparison.isolation import run_isolated
from sdpjordan.comparison.journal import Journal, key_of
from sdpjordan.comparison.outcome import CRASHED, REFUSED, Outcome, unanswered
from sdpjordan.comparison.records import Record, record_of, with_speedups
from sdpjordan.formats.streams import FilePath
from sdpjordan.presolve.settings import Settings

_log = logging.getLogger("sdpjordan")


class _Run(NamedTuple):
    """One row to fill. `key` holds all that its outcome depends on."""

    file: str
    solver: str
    reduced: bool
    key: str
    call: Callable[[], Outcome]


# Each run as it finishes, and whether its outcome is its own and not a fault of the executor.
_Finishing = Generator[tuple[_Run, Outcome, bool], None, None]


def compare(
    files: FilePath | Iterable[FilePath],
    solvers: str | Iterable[str] | None = None,
    *,
    time_limit: float | None = 600.0,
    memory_limit: float | None = None,
    tolerance: float = tolerances.DEFAULT,
    seed: int = 0,
    relax: bool = False,
    journal: FilePath | None = None,
    executor: Executor | None = None,
    noise: float = tolerances.ROUNDING,
    chordal: bool | None = None,
    recentre: bool | None = None,
) -> list[Record]:
    """Solve each file with each solver, without and with the reduction, and return one dict a run.

    `solvers` are names, by default all that can run. Each run has a process of its own, with
    `time_limit` seconds and `memory_limit` bytes. Runs are saved in `journal` as they finish, and
    those found there are not repeated. They take turns unless an `executor` spreads them.
    `noise` is as in `solve`, and so are `chordal` and `recentre` for the runs with the reduction.
    """
    settings = _settings(time_limit, memory_limit, tolerance, seed, relax)
    ways = _ways(noise, chordal, recentre)
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "a Dask client gives one with get_executor()."
        )
    runs = list(_plan(_file_names(files), _solver_names(solvers), settings, ways))
    saved = Journal(journal)
    outcomes = {run: saved.outcomes[run.key] for run in runs if run.key in saved.outcomes}
    missing = [run for run in runs if run not in outcomes]
    finishing = _in_turn(missing) if executor is None else _spread(missing, executor)
    with closing(finishing):
        for run, outcome, lasting in finishing:
            outcomes[run] = outcome
            # A refusal may be cured by installing a package, so it is tried again.
            if lasting and outcome["status"] != REFUSED:
                saved.add(run.key, outcome)
    return with_speedups(
        [record_of(run.file, run.solver, run.reduced, outcomes[run]) for run in runs]
    )


def _plan(
    files: list[str], solvers: list[str], settings: dict[str, Any], ways: list[dict[str, Any]]
) -> Iterator[_Run]:
    for file in files:
        digest = _digest(file)
        for solver, way in product(solvers, ways):
            keywords: dict[str, Any] = settings | way | {"solver": solver}
            key = key_of({"file": os.path.basename(file), "sha256": digest} | keywords)
            call = partial(run_isolated, os.path.abspath(file), **keywords)
            yield _Run(file, solver, way["subspace"] != "none", key, call)


def _in_turn(runs: list[_Run]) -> _Finishing:
    for number, run in enumerate(runs, 1):
        way = "with" if run.reduced else "without"
        name = os.path.basename(run.file)
        _announce(number, f"Run {number} of {len(runs)}: {name}, {run.solver} {way} reduction")
        yield run, run.call(), True


def _spread(runs: list[_Run], executor: Executor) -> _Finishing:
    futures = {executor.submit(run.call): run for run in runs}
    try:
        for number, future in enumerate(as_completed(futures), 1):
            _announce(number, f"{number} of {len(runs)} runs have finished")
            try:
                outcome, lasting = future.result(), True
            except Exception as error:
                outcome, lasting = unanswered(CRASHED, f"The executor lost it: {error!r}."), False
            yield futures[future], outcome, lasting
    finally:
        for future in futures:
            future.cancel()


def _announce(number: int, text: str) -> None:
    """The attribute `run` tells this record from those that the runs themselves log."""
    _log.info("%s", text, extra={"run": number})


def _settings(
    time_limit: float | None, memory_limit: float | None, tolerance: float, seed: int, relax: bool
) -> dict[str, Any]:
    time_limit = Options(tolerance, time_limit).time_limit
    if memory_limit is not None and not (isinstance(memory_limit, Real) and memory_limit > 0):
        raise InputError(f"memory_limit must be a positive number of bytes, not {memory_limit!r}.")
    if not isinstance(seed, Integral) or seed < 0:
        raise InputError(f"seed must be a whole number ≥ 0, not {seed!r}.")
    return {
        "time_limit": None if time_limit is None else float(time_limit),
        "memory_limit": None if memory_limit is None else float(memory_limit),
        "tolerance": float(tolerance),
        "seed": operator.index(seed),
        "relax": bool(relax),
    }


def _ways(noise: float, chordal: bool | None, recentre: bool | None) -> list[dict[str, Any]]:
    """The keywords without and with the reduction. Defaults are left out, as in older journals."""
    if not (isinstance(noise, Real) and 0 <= noise < 1):
        raise InputError(f"noise must be at least 0 and below 1, not {noise!r}.")
    asked = Settings(chordal=chordal, recentre=recentre)
    both = {} if noise == tolerances.ROUNDING else {"noise": float(noise)}
    steps = {"chordal": asked.chordal, "recentre": asked.recentre}
    steps = {name: choice for name, choice in steps.items() if choice is not None}
    return [both | {"subspace": "none"}, both | steps | {"subspace": "auto"}]


def _file_names(files: FilePath | Iterable[FilePath]) -> list[str]:
    given = _listed(files)
    for file in given:
        if not isinstance(file, str | os.PathLike):
            raise InputError(f"compare takes file names, not {type(file).__name__}; use `write`.")
    return list(dict.fromkeys(map(os.fspath, given)))


def _solver_names(solvers: str | Iterable[str] | None) -> list[str]:
    if solvers is None:
        return [entry.name for entry in discovery.installed() if not entry.reason]
    names = _listed(solvers)
    for name in names:
        if not isinstance(name, str):
            raise InputError(f"compare takes the names of installed solvers, not {name!r}.")
        discovery.resolve(name)
    return list(dict.fromkeys(names))


def _listed(given: Any) -> list[Any]:
    return list(given) if isinstance(given, Iterable) and not isinstance(given, str) else [given]


def _digest(file: str) -> str:
    if os.path.exists(file) and not os.path.isfile(file):
        raise InputError(f"Cannot read {file}: it is not a regular file.")
    try:
        with open(file, "rb") as stream:
            return hashlib.file_digest(stream, "sha256").hexdigest()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from error
