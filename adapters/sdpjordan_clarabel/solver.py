"""A stand-in for `clarabel.DefaultSolver` that presolves."""

import inspect
import sys
import time
from contextlib import AbstractContextManager, nullcontext
from dataclasses import dataclass, field
from types import SimpleNamespace
from typing import Any

import clarabel
import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan_clarabel.backend import ClarabelBackend
from sdpjordan_clarabel.data import as_columns, as_vector, updated
from sdpjordan_clarabel.information import information
from sdpjordan_clarabel.printing import Target
from sdpjordan_clarabel.running import run
from sdpjordan_clarabel.settings import copy_of, made_safe, solve_keywords
from sdpjordan_clarabel.source import Model, cones_of, status_of
from sdpjordan_clarabel.translation import to_clarabel
from sdpjordan_common.interrupts import Callback

_SOLVE = inspect.signature(sj.solve)
_NO_MODEL: tuple[Any, ...] = (sp.csc_array((0, 0)), [], sp.csc_array((0, 0)), [], [])


@dataclass(frozen=True, eq=False)
class DefaultSolution:
    """The fields of `clarabel.DefaultSolution`, and the `Result` (None after a pass-through)."""

    x: list[float] = field(repr=False)
    s: list[float] = field(repr=False)
    z: list[float] = field(repr=False)
    status: Any
    obj_val: float
    obj_val_dual: float
    solve_time: float
    iterations: int
    r_prim: float
    r_dual: float
    result: sj.Result | None = None


class _Watched(ClarabelBackend):
    """The back end with a user's callback and print target. It keeps its last solver."""

    def __init__(self) -> None:
        self.callback: Callback | None = None
        self.target: Target | None = None
        self.last: Any = None
        self.stopped = False

    def printing(self, solver: Any) -> AbstractContextManager[None]:
        # Clarabel panics where there is no standard output.
        (solver.print_to_stdout if sys.stdout else solver.print_to_buffer)()
        return self.target.collecting(solver) if self.target else nullcontext()

    def _run(self, solver: Any, is_late: Callback | None = None) -> Any:
        def should_stop(info: Any) -> bool:
            self.stopped = self.stopped or bool(self.callback and self.callback(info))
            return self.stopped or bool(is_late and is_late(info))

        self.last = solver
        with self.printing(solver):
            return run(solver, should_stop)


class DefaultSolver:
    """Minimise x·Px/2 + q·x subject to A x + s = b with s in `cones`, as Clarabel does.

    The keywords are those of `sdpjordan.solve`; the solver is Clarabel with `settings` unless one
    is named. A model with a generalised power cone goes to Clarabel unchanged.
    """

    def __init__(
        self, P: Any, q: Any, A: Any, b: Any, cones: Any, settings: Any, **keywords: Any
    ) -> None:
        _SOLVE.bind(None, **keywords)
        self._keywords, self._cones, self._settings = keywords, list(cones), copy_of(settings)
        self._data = {"P": as_columns(P), "q": as_vector(q), "A": as_columns(A), "b": as_vector(b)}
        self._ours, self._backend = cones_of(self._cones), _Watched()
        self._solution: DefaultSolution | None = None
        self._last: sj.Result | None = None
        self._model: Model | None = None
        # Malformed data and settings raise here, and as they do in Clarabel.
        self._backend.last = self._native() if not self._is_ours() else self._without_model()

    def solve(self) -> DefaultSolution:
        self._solution = self._presolved() or self._pass_through()
        return self._solution

    def update(self, *, settings: Any = None, **data: Any) -> None:
        """Replace P, q, A or b: by a whole one, its stored values, or (positions, values).

        The values and positions of P are those of its upper triangle.
        """
        for name in data.keys() - self._data.keys():
            raise TypeError(f"update takes P, q, A, b and settings, not {name!r}.")
        self._data |= {name: updated(self._data[name], new, name) for name, new in data.items()}
        self._model = None if data.keys() & {"P", "A"} else self._model
        self._settings = self._settings if settings is None else copy_of(settings)

    def is_data_update_allowed(self) -> bool:
        return True

    def get_settings(self) -> Any:
        return copy_of(self._settings)

    def get_solution(self) -> DefaultSolution:
        if self._solution is not None:
            return self._solution
        x, s = [0.0] * len(self._data["q"]), [0.0] * len(self._data["b"])
        unsolved = clarabel.SolverStatus.Unsolved
        return DefaultSolution(x, s, s.copy(), unsolved, np.nan, np.nan, 0.0, 0, np.nan, np.nan)

    def get_info(self) -> SimpleNamespace:
        """The model's status, costs, gaps and errors, and Clarabel's other figures if known."""
        return information(self.get_solution(), self._inner().get_info())

    def set_termination_callback(self, callback: Callback) -> None:
        """Stop when `callback(info)` is true. The figures are those of the reduced problem."""
        self._backend.callback = callback

    def unset_termination_callback(self) -> None:
        self._backend.callback = None

    def print_to_stdout(self) -> None:
        self._backend.target = None

    def print_to_file(self, filename: str) -> None:
        self._backend.target = Target(filename)

    def print_to_buffer(self) -> None:
        self._backend.target = Target()

    def get_print_buffer(self) -> str:
        if not (target := self._backend.target) or target.buffer is None:
            raise OSError("Print buffering is not configured.")
        return target.buffer

    def print_configuration(self) -> None:
        """Clarabel's description of its settings, and of the reduced problem if it solved one."""
        with self._backend.printing(inner := self._inner()):
            inner.print_configuration()

    def print_timers(self) -> None:
        if result := self.get_solution().result:
            print(*(f"{name} : {took:.3g}s" for name, took in result.timings.items()), sep="\n")
        if self._backend.last:
            self._backend.last.print_timers()

    def _is_ours(self) -> bool:
        """Whether we have all the cones, and the sizes fit together."""
        if self._ours is None:
            return False
        P, q, A, b = self._data.values()
        rows = sum(cone.dimension for cone in self._ours)
        return (P.shape, A.shape, len(b)) == ((len(q),) * 2, (rows, len(q)), rows)

    def _presolved(self) -> DefaultSolution | None:
        started, backend = time.perf_counter(), self._backend
        backend.last, backend.stopped = None, False
        model = self._model and self._model.again(self._data["q"], self._data["b"])
        if not model and self._ours is not None:
            model = self._model = Model.of(**self._data, duals=self._ours)
        if model is None:
            return None
        keywords = solve_keywords(self._settings, self._keywords)
        is_clarabel = keywords["solver"] == "clarabel"
        # Only a back end that is named can be sent to a child process, where limits are enforced.
        if is_clarabel and (backend.callback or backend.target):
            keywords["solver"] = backend
        keywords.setdefault("reuse", self._last)
        result = self._last = sj.solve(model.problem, **keywords)
        steps = (keywords.get("solver_options") or {}).get("max_iter", keywords["max_iterations"])
        steps = self._settings.max_iter if steps is None else steps
        return DefaultSolution(
            **model.fields(result),
            status=status_of(result, self._settings, steps, backend.stopped),
            solve_time=time.perf_counter() - started,
            iterations=result.iterations or 0,
            result=result,
        )

    def _pass_through(self) -> DefaultSolution:
        found = self._backend._run(self._native())
        names = [name for name in dir(found) if name in DefaultSolution.__dataclass_fields__]
        return DefaultSolution(**{name: getattr(found, name) for name in names})

    def _inner(self) -> Any:
        """The solver of Clarabel's that ran, or else one that is set up as it would have been."""
        if self._backend.last is None:
            result = self.get_solution().result
            if result and result.solver == "clarabel":
                arguments = to_clarabel(result.reduction.problem).arguments
                self._backend.last = clarabel.DefaultSolver(*arguments, made_safe(self._settings))
        return self._backend.last or self._without_model()

    def _native(self) -> Any:
        return clarabel.DefaultSolver(*self._data.values(), self._cones, made_safe(self._settings))

    def _without_model(self) -> Any:
        return clarabel.DefaultSolver(*_NO_MODEL, self._settings)
