"""One run of SDPA, in a child process because SDPA ends the interpreter on any error.

SDPA takes our primal with the scalars first, and reads one triangle of each block's n² places.
"""

import marshal
import re
import sys
import time
from collections.abc import Callable, Mapping
from functools import cache
from importlib import machinery, util
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import scipy.sparse as sp
from threadpoolctl import ThreadpoolController

import sdpjordan as sj

_KERNELS = {"Haswell": "Haswell", "Zen": "Zen"}
_KERNELS |= dict.fromkeys(("SkylakeX", "Cooperlake", "SapphireRapids"), "SkylakeX")
# The last words of Python, C++ and SDPA itself when an allocation fails.
_NO_MEMORY = re.compile("MemoryError|bad_alloc|memory exhausted", re.IGNORECASE)


class CrashError(Exception):
    """The child ended without an answer."""


class Run(NamedTuple):
    """SDPA's last iterate, its word for the ending, and the number of steps it took."""

    x: np.ndarray
    y: np.ndarray
    phase: str
    iterations: int


def extension() -> str | None:
    """The path of SDPA's extension module, found without importing its package."""
    package = util.find_spec("sdpap")
    roots = package.submodule_search_locations if package else None
    folders = [str(Path(root, "sdpacall")) for root in roots or ()]
    module = machinery.PathFinder.find_spec("sdpa", folders)
    return module.origin if module else None


def run(
    problem: sj.Problem,
    settings: Mapping[str, Any],
    deadline: float | None,
    listen: Callable[[str], None],
) -> Run:
    """Solve a problem. At the deadline the child is killed and `TimeoutError` is raised."""
    to_entries, cones = storage(problem.cones)
    data = problem.A @ to_entries, problem.b[None], problem.c[None] @ to_entries
    request = marshal.dumps(([_transposed(rows) for rows in data], cones, dict(settings)))
    child = str(Path(__file__).with_name("child.py"))
    ending = sj.supervise(
        [sys.executable, "-I", "-S", child, str(extension()), _kernels()],
        request,
        time_limit=None if deadline is None else deadline - time.monotonic(),
        listen=listen,
    )
    if ending.limit == "time":
        raise TimeoutError
    if ending.limit or (not ending.output and _NO_MEMORY.search(ending.cause)):
        raise MemoryError("SDPA ended with no memory left.")
    if ending.code or not ending.output:
        raise CrashError(f"SDPA ended with {ending.cause}")
    entries, y, info = marshal.loads(ending.output)
    x = np.frombuffer(entries)[to_entries.indices] / to_entries.data
    return Run(x, np.frombuffer(y), info["phasevalue"], info["iteration"])


@cache
def _kernels() -> str:
    """The BLAS kernels for this processor, as NumPy's OpenBLAS has found them, if it has.

    SDPA's own is too old to know recent processors, and then takes kernels a third as fast.
    """
    pools = ThreadpoolController().select(internal_api="openblas").info()
    found = (_KERNELS.get(pool["architecture"]) for pool in pools)
    return next(filter(None, found), "")


def storage(cones: tuple[sj.Cone, ...], upper: bool = False) -> tuple[sp.csr_array, dict[str, Any]]:
    """One row per coordinate, with the factor to its matrix entry at that place; and the sizes."""
    scalars = sum(cone.size for cone in cones if type(cone) is sj.Nonnegative)
    dimensions = np.array([cone.dimension for cone in cones])
    orders = np.array([cone.size * (type(cone) is sj.PSD) for cone in cones])
    block = np.repeat(np.arange(len(cones)), dimensions)
    is_scalar = orders[block] == 0
    within = np.where(
        is_scalar, 0, np.arange(len(block)) - (dimensions.cumsum() - dimensions)[block]
    )
    column, row = (index[within] for index in np.tril_indices(max(orders.max(), 1)))
    column, row = (row, column) if upper else (column, row)
    ends = scalars + np.cumsum(orders**2)
    places = (ends - orders**2)[block] + orders[block] * row + column
    places[is_scalar] = np.arange(scalars)
    parts = np.where(row == column, 1.0, 1 / np.sqrt(2)), places, np.arange(len(block) + 1)
    sizes = {"f": 0, "l": scalars, "q": (), "s": tuple(c.size for c in cones if type(c) is sj.PSD)}
    return sp.csr_array(parts, shape=(len(block), ends[-1])), sizes


def _transposed(rows: Any) -> tuple[int, bytes, bytes, bytes]:
    """The compressed columns of the transpose, for `child._matrix`."""
    matrix = sp.csr_array(rows).sorted_indices()
    indices, starts = (part.astype(np.int64).tobytes() for part in (matrix.indices, matrix.indptr))
    return int(matrix.shape[1]), matrix.data.tobytes(), indices, starts
