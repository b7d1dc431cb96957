"""Which of the compiled equations are the two parts of a complex one.

CVXPY gives the real part the constraint's own id, and puts the imaginary part right after it.
"""

from collections.abc import Iterator
from itertools import accumulate
from typing import Any
from weakref import WeakValueDictionary

import cvxpy as cp
from cvxpy.constraints import Equality, Zero

_WRITTEN: WeakValueDictionary[int, Any] = WeakValueDictionary()


def remember(model: cp.Problem) -> None:
    """A solver is shown the model only before it is compiled."""
    _WRITTEN.update({c.id: c for c in model.constraints if isinstance(c, Equality | Zero)})


def complex_runs(program: Any) -> Iterator[tuple[int, int]]:
    """The first row and the size of each real part that has an imaginary one."""
    zeros = program.constr_map[Zero]
    starts = accumulate((constraint.size for constraint in zeros), initial=0)
    for start, real, after in zip(starts, zeros, zeros[1:], strict=False):
        is_pair = real.id in _WRITTEN and after.id not in _WRITTEN and after.size == real.size
        if is_pair and any(side.is_complex() for side in _WRITTEN[real.id].args):
            yield start, real.size
