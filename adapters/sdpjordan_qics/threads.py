"""The thread pools that QICS runs on, for the length of one solve."""

import threading
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

import sdpjordan as sj

# Below this many flops a step, threads cost more than they save.
_THREADED_FLOPS = 1e9
_FLOPS_PER_CUBE = 20

_NUMBA = threading.Lock()


@contextmanager
def threads_for(problem: sj.Problem) -> Iterator[None]:
    """QICS alternates between NumPy's OpenBLAS and SciPy's. Only the busier keeps its threads."""
    import numba

    matrices = (cone for cone in problem.cones if isinstance(cone, sj.PSD | sj.HermitianPSD))
    flops = {
        "numpy": _FLOPS_PER_CUBE * max((cone.size**3 for cone in matrices), default=0),
        "scipy": len(problem.b) ** 3 / 3,
        None: _THREADED_FLOPS,
    }
    busiest = max(flops, key=flops.__getitem__)
    # This starts Numba's pool. Its fallback pool aborts if two threads enter, so solves take turns.
    usual = numba.get_num_threads()
    turn = _NUMBA if numba.threading_layer() == "workqueue" else nullcontext()
    numba.set_num_threads(usual if busiest else 1)
    try:
        with turn, sj.single_threaded(spare=busiest):
            yield
    finally:
        numba.set_num_threads(usual)
