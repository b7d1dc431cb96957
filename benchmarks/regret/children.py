"""Work in a child process that is killed at a cap.

Most fixed choices are killed, and QICS takes seconds to load, so a warm child is a fork of a
process that has run every solver. A fresh child is a new interpreter.
"""

import gc
import multiprocessing
import os
import tempfile
from collections.abc import Callable, Iterable
from contextlib import suppress
from multiprocessing.connection import Connection
from pathlib import Path
from typing import TypeVar

import numpy as np
import psutil
import scipy.linalg

import sdpjordan as sj
from benchmarks.regret import cache

_T = TypeVar("_T")
# Starting Python and reading the problem are not timed, but must not hang.
_UNTIMED_SECONDS = 60.0


class CrashError(Exception):
    """The child raised an error, or died."""


def warm_up(solvers: Iterable[str]) -> None:
    """Pay in this process for the imports and the compilation that its forks will need."""
    # OpenBLAS ends its threads before a fork. Numba may use GNU OpenMP, which survives none.
    os.environ["NUMBA_THREADING_LAYER"] = "forksafe"
    # QICS compiles one kernel for dense data and another for sparse.
    for order in (3, 12):
        for solver in solvers:
            sj.solve(_sample(order), solver, "none")
    sj.solve(_sample(12), subspace="opt", facial=True)
    sj.solve(_sample(12))
    # A collection in a fork would copy every page that the imports filled.
    gc.collect()
    gc.freeze()


def call(
    task: Callable[[sj.Problem], _T],
    file: Path,
    cap: float,
    *,
    fresh: bool = False,
    again: Callable[[_T], bool] = lambda _: False,
) -> list[_T]:
    """What the task returns for a problem of the cache: nothing if it takes over `cap` seconds.

    If `again` holds for the first result, the same child runs the task on a new copy too.
    """
    context = multiprocessing.get_context("spawn") if fresh else multiprocessing.get_context("fork")
    ours, theirs = context.Pipe()
    # A child that is killed leaves its temporary files behind.
    with ours, tempfile.TemporaryDirectory(prefix="regret-") as scratch:
        child = context.Process(target=_serve, args=(task, file, theirs, scratch, fresh))
        child.start()
        theirs.close()
        try:
            results = _request(ours, cap)
            return results + _request(ours, cap) if results and again(results[0]) else results
        except (EOFError, ConnectionError):
            raise CrashError("The process died.") from None
        finally:
            _kill(psutil.Process(child.pid))
            child.join()


def _request(connection: Connection, cap: float) -> list:
    connection.send("run")
    if not connection.poll(_UNTIMED_SECONDS):
        raise CrashError("The process hung before its task.")
    connection.recv()
    if not connection.poll(cap):
        return []
    if isinstance(result := connection.recv(), CrashError):
        raise result
    return [result]


def _serve(
    task: Callable[[sj.Problem], object], file: Path, parent: Connection, scratch: str, fresh: bool
) -> None:
    tempfile.tempdir = scratch
    if not fresh:
        _settle()
    while parent.poll(_UNTIMED_SECONDS) and parent.recv():
        # A problem remembers what a solve has learnt about it.
        problem = cache.read(file)
        parent.send("started")
        try:
            parent.send(task(problem))
        except Exception as error:
            parent.send(CrashError(f"{type(error).__name__}: {error}"))


def _settle() -> None:
    """Restart the threads of BLAS after a fork, and copy the pages that any solve writes to."""
    square = np.ones((200, 200))
    scipy.linalg.blas.dgemm(1.0, square, square @ square)
    sj.solve(_sample(3), "clarabel", "signed")


def _kill(process: psutil.Process) -> None:
    """With its descendants, which have sessions of their own. Suspended, it starts no more."""
    with suppress(psutil.NoSuchProcess):
        process.suspend()
        for descendant in process.children():
            _kill(descendant)
        process.kill()


def _sample(order: int) -> sj.Problem:
    """A cone of each symmetric kind, with the coordinates of its identity fixed."""
    cones = [sj.PSD(order), sj.HermitianPSD(order), sj.SecondOrder(3), sj.Nonnegative(2)]
    identities = sj.svec(np.eye(order)), sj.svec(np.eye(order, dtype=complex)), [1, 0, 0], [1, 1]
    unit = np.concatenate(identities)
    A = np.eye(len(unit))[unit > 0][:-1]
    A[-1] = unit
    return sj.Problem(np.sin(np.arange(len(unit))), A, A @ unit, cones)
