"""`compare`: files × solvers × with and without the reduction."""

import hashlib
import json
import logging
import operator
import os
from collections.abc import Callable, Generator, Iterable, Iterator, Mapping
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
from sdpjordan.comparison.isolation import run_repeatedly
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
    solver_options: Mapping[str, Mapping[str, Any]] | None = None,
    repeats: int = 1,
) -> list[Record]:
    """Solve each file with each solver, without and with the reduction, and return one dict a run.

    `solvers` are names, by default all that can run. Each run has a process of its own, with
    `time_limit` seconds and `memory_limit` bytes. Runs are saved in `journal` as they finish, and
    those found there are not repeated. They take turns unless an `executor` spreads them.
    `noise` and `tolerance` govern the check, and the runs with the reduction, as do `chordal` and
    `recentre`. A solver alone has its own defaults, but for its entry in `solver_options`, which
    holds both ways. Each run is made `repeats` times, and the one of median time counts.
    """
    settings = _settings(time_limit, memory_limit, tolerance, seed, relax)
    ways = _ways(noise, chordal, recentre, repeats)
    if executor is not None and not isinstance(executor, Executor):
        raise InputError(
            f"executor must be a concurrent.futures.Executor, not {type(executor).__name__}; "
            "a Dask client gives one with get_executor()."
        )
    paths, named = _file_names(files), _with_options(_solver_names(solvers), solver_options)
    runs = list(_plan(paths, named, settings, ways))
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
    limit = settings["time_limit"]
    return with_speedups([record_of(*run[:3], outcomes[run], limit) for run in runs])


def _plan(
    files: list[str],
    solvers: list[dict[str, Any]],
    settings: dict[str, Any],
    ways: list[dict[str, Any]],
) -> Iterator[_Run]:
    for file in files:
        digest = _digest(file)
        for solver, way in product(solvers, ways):
            keywords, reduced = settings | way | solver, "installed" not in way
            if not reduced:
                del keywords["seed"]
            key = key_of({"file": os.path.basename(file), "sha256": digest} | keywords)
            call = partial(run_repeatedly, os.path.abspath(file), **keywords)
            # The automatic choice is ours, and has no run alone.
            if reduced or solver["solver"] != "auto":
                yield _Run(file, solver["solver"], reduced, key, call)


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
    return {
        "time_limit": None if time_limit is None else float(time_limit),
        "memory_limit": None if memory_limit is None else float(memory_limit),
        "tolerance": float(tolerance),
        "seed": operator.index(Settings(seed=seed).seed),
        "relax": bool(relax),
    }


def _ways(
    noise: float, chordal: bool | None, recentre: bool | None, repeats: int
) -> list[dict[str, Any]]:
    """The keywords without and with the reduction. Defaults are left out, as in older journals."""
    if not (isinstance(noise, Real) and 0 <= noise < 1):
        raise InputError(f"noise must be at least 0 and below 1, not {noise!r}.")
    if not isinstance(repeats, Integral) or repeats < 1:
        raise InputError(f"repeats must be a whole number ≥ 1, not {repeats!r}.")
    asked = Settings(chordal=chordal, recentre=recentre)
    both = {} if noise == tolerances.ROUNDING else {"noise": float(noise)}
    both |= {} if repeats == 1 else {"repeats": operator.index(repeats)}
    steps = {"chordal": asked.chordal, "recentre": asked.recentre}
    steps = {name: choice for name, choice in steps.items() if choice is not None}
    return [both | {"installed": True}, both | steps | {"subspace": "auto"}]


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


def _with_options(names: list[str], given: object) -> list[dict[str, Any]]:
    """The keywords that name each solver and set its options, in a form for the journal."""
    given = {} if given is None else given
    if not (isinstance(given, Mapping) and all(isinstance(v, Mapping) for v in given.values())):
        raise InputError("solver_options must have a dict for each solver, as {'scs': {...}}.")
    for name in given.keys() - (set(names) - {"auto"}):
        raise InputError(
            f"solver_options names {name!r}, which is not a solver of this comparison."
        )
    try:
        own = {
            name: json.loads(key_of(dict(options))) for name, options in given.items() if options
        }
    except (TypeError, ValueError) as error:
        raise InputError(f"solver_options must be plain numbers and text: {error}.") from None
    return [
        {"solver": name} | ({"solver_options": own[name]} if name in own else {}) for name in names
    ]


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
