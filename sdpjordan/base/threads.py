"""Holding OpenBLAS to one thread for a while.

After a threaded call its workers spin for tens of milliseconds, and slow down whatever runs next:
a solver, or the other copy of OpenBLAS, since the wheels of NumPy and SciPy each bring one.
"""

import threading
from collections import Counter
from collections.abc import Iterator
from contextlib import contextmanager
from functools import cache

import scipy.linalg  # noqa: F401 (it loads SciPy's copy)
from threadpoolctl import LibController, ThreadpoolController

_LOCK = threading.Lock()
_holders: Counter[LibController] = Counter()
_usual: dict[LibController, int] = {}


@contextmanager
def single_threaded(spare: str | None = None) -> Iterator[None]:
    """Give each OpenBLAS one thread, except the copy that comes with the package `spare`.

    Calls may overlap in any order. The last to end puts a limit back as it was.
    """
    pools = [pool for pool in _pools() if f"{spare}.libs" not in pool.filepath]
    pools = [] if spare and len(_pools()) < 2 else pools
    with _LOCK:
        for pool in pools:
            if not _holders[pool]:
                _usual[pool] = pool.get_num_threads()
            _limit(pool, 1)
        _holders.update(pools)
    try:
        yield
    finally:
        with _LOCK:
            _holders.subtract(pools)
            for pool in pools:
                if not _holders[pool]:
                    _limit(pool, _usual[pool])


def _limit(pool: LibController, threads: int) -> None:
    """threadpoolctl 3.8 ignores all other threads until the one that set a limit gives way."""
    pool.set_num_threads(threads)
    if give_way := getattr(pool, "clear_controlling_thread", None):
        give_way()


@cache
def _pools() -> list[LibController]:
    """Those with threads of their own. Under OpenMP they are shared, and limits are per thread."""
    return ThreadpoolController().select(threading_layer="pthreads").lib_controllers
