"""A pytest plug-in that records each test's outcome and solves, and can take those solves over.

A test that is in the record already is not run again, so an interrupted run resumes. One that
overruns inside a solver ends the process, and stays in the record as unfinished.
"""

import json
import time
from collections.abc import Callable, Generator
from contextlib import ExitStack
from functools import wraps
from pathlib import Path
from typing import Any, NamedTuple

import cvxpy as cp
import picos
import pytest

UNFINISHED = "It did not finish in time."


class Outcome(NamedTuple):
    """`seconds` are those of the test's `solves`, with the modelling tool's compilation."""

    test: str
    passed: bool
    solves: int
    seconds: float
    reason: str


def read_record(path: Path) -> dict[str, Outcome]:
    lines = path.read_text(encoding="utf-8").splitlines() if path.exists() else []
    return {outcome.test: outcome for outcome in (Outcome(**json.loads(line)) for line in lines)}


def pytest_addoption(parser: pytest.Parser) -> None:
    parser.addoption("--record", type=Path, help="where the outcomes go")
    parser.addoption(
        "--instead-of", type=Path, help="give us the solves of the tests that pass in this record"
    )


def pytest_configure(config: pytest.Config) -> None:
    config.pluginmanager.register(recorder := _Recorder(config.option.record))
    config.add_cleanup((stack := ExitStack()).close)
    config.add_cleanup((patch := pytest.MonkeyPatch()).undo)
    if usual := config.option.instead_of:
        recorder.wanted = {t for t, o in read_record(usual).items() if o.passed and o.solves}
        _take_over(stack, patch)
    for model in (cp.Problem, picos.Problem):
        patch.setattr(model, "solve", recorder.timed(model.solve))


class _Recorder:
    def __init__(self, path: Path) -> None:
        self.wanted: set[str] | None = None
        self._path, self._times, self._depth = path, list[float](), 0

    def timed(self, solve: Callable[..., Any]) -> Callable[..., Any]:
        @wraps(solve)
        def timed_solve(*arguments: Any, **keywords: Any) -> Any:
            start, self._depth = time.perf_counter(), self._depth + 1
            try:
                return solve(*arguments, **keywords)
            finally:
                self._depth -= 1
                if not self._depth:
                    self._times.append(time.perf_counter() - start)

        return timed_solve

    def pytest_collection_modifyitems(self, items: list[pytest.Item]) -> None:
        left = {item.nodeid for item in items} if self.wanted is None else self.wanted
        left = left - read_record(self._path).keys()
        items[:] = [item for item in items if item.nodeid in left]

    @pytest.hookimpl(wrapper=True)
    def pytest_runtest_protocol(self, item: pytest.Item) -> Generator[None, Any, Any]:
        self._times, self._reasons = [], list[str]()
        self._write(item, UNFINISHED)
        done = yield
        self._write(item, next(iter(self._reasons), ""))
        return done

    def _write(self, item: pytest.Item, reason: str) -> None:
        outcome = Outcome(item.nodeid, not reason, len(self._times), sum(self._times), reason)
        with self._path.open("a", encoding="utf-8") as stream:
            print(json.dumps(outcome._asdict()), file=stream)

    def pytest_runtest_logreport(self, report: pytest.TestReport) -> None:
        if not report.passed:
            crash = getattr(report.longrepr, "reprcrash", None)
            self._reasons.append(crash.message if crash else report.outcome)


def _take_over(stack: ExitStack, patch: pytest.MonkeyPatch) -> None:
    """Become the default, and forget which solver a continuous model asks for."""
    import sdpjordan_cvxpy
    import sdpjordan_picos

    stack.enter_context(sdpjordan_cvxpy.as_default())
    stack.enter_context(sdpjordan_picos.as_default())
    in_cvxpy, in_picos, installed = cp.Problem.solve, picos.Problem.solve, cp.installed_solvers()

    def cvxpy_solve(model: cp.Problem, solver: Any = None, *rest: Any, **keywords: Any) -> Any:
        is_usual = str(solver).upper() in installed and not model.is_mixed_integer()
        named = {} if is_usual or solver is None else {"solver": solver}
        if rest:
            return in_cvxpy(model, named.get("solver"), *rest, **keywords)
        return in_cvxpy(model, **named, **keywords)

    def picos_solve(model: picos.Problem, **options: Any) -> Any:
        return in_picos(model, **options | {"solver": None})

    patch.setattr(cp.Problem, "solve", cvxpy_solve)
    patch.setattr(picos.Problem, "solve", picos_solve)
