import _thread
import operator
import signal

import mosek
import pytest

import sdpjordan as sj
from sdpjordan import conformance
from sdpjordan.backends.cost import BlockShape
from sdpjordan_mosek import MosekBackend
from sdpjordan_mosek.running import run
from tests.adapters.modelling import problem_over_every_cone, run_python

PROBLEM = sj.convert(problem_over_every_cone("optimal", False), MosekBackend.cones).problem
ASK_BY_NAME = """
import sys, sdpjordan as sj
problem = sj.Problem([1, 2, 4], [[1, 3, 1]], [1], [sj.Nonnegative(3)])
print(sj.solve(problem).status)
try:
    sj.solve(problem, "mosek")
except sj.UnavailableError as error:
    print(error)
print("imported" if sys.modules.get("mosek") else "untouched")
"""


@pytest.mark.parametrize("name", conformance.CHECKS)
def test_conformance(optimizer, name):
    conformance.check("mosek", name)


def test_options_reach_the_task(optimizer, monkeypatch):
    seen, optimize = {}, mosek.Task.optimize

    def watched(task):
        seen["gap"] = task.getdouparam(mosek.dparam.intpnt_co_tol_rel_gap)
        seen["time"] = task.getdouparam(mosek.dparam.optimizer_max_time)
        seen["threads"] = task.getintparam(mosek.iparam.num_threads)
        seen["presolve"] = task.getintparam(mosek.iparam.presolve_use)
        return optimize(task)

    monkeypatch.setattr(mosek.Task, "optimize", watched)
    own = {"MSK_IPAR_NUM_THREADS": 1, mosek.iparam.presolve_use: mosek.presolvemode.off}
    solution = MosekBackend().solve(PROBLEM, sj.Options(1e-7, 50.0, solver_options=own))
    assert solution.status == "optimal"
    assert seen == {"gap": 1e-7, "time": 50.0, "threads": 1, "presolve": mosek.presolvemode.off}


def test_an_unknown_parameter_is_named():
    with pytest.raises(sj.InputError, match="MSK_IPAR_SPEED"):
        MosekBackend().solve(PROBLEM, sj.Options(solver_options={"MSK_IPAR_SPEED": 1}))


def test_with_nowhere_to_find_a_licence_mosek_is_not_imported(tmp_path):
    home = {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path), "MOSEKLM_LICENSE_FILE": ""}
    status, refusal, library = run_python(ASK_BY_NAME, **home).splitlines()
    assert (status, library) == ("optimal", "untouched")
    assert "no licence" in refusal


def test_an_empty_licence_file_is_refused_in_moseks_words(tmp_path):
    (file := tmp_path / "mosek.lic").touch()
    home = {"HOME": str(tmp_path), "USERPROFILE": str(tmp_path), "MOSEKLM_LICENSE_FILE": str(file)}
    status, refusal, _ = run_python(ASK_BY_NAME, **home).splitlines()
    assert status == "optimal"
    assert "MOSEK reports err_" in refusal


def test_without_mosek_the_refusal_says_how_to_install_it():
    assert "pip install mosek" in run_python(
        f"import sys; sys.modules['mosek'] = None{ASK_BY_NAME}"
    )


@pytest.mark.parametrize(
    "use",
    [
        "sdpjordan_mosek.optimize",
        "sj.read('a.ptf')",
        "sj.solve(sj.Problem([1], [[1]], [1], [sj.Free(1)]), 'mosek')",
    ],
)
def test_the_folder_of_the_licence_is_not_taken_for_the_package(tmp_path, use):
    (tmp_path / "mosek").mkdir()
    (tmp_path / "a.ptf").write_text("Task ''\nObjective ''\n    Minimize + x\n")
    program = f"""
import importlib.machinery as m, importlib.util as u, os, sys, sdpjordan as sj, sdpjordan_mosek
os.chdir({str(tmp_path)!r})
sys.modules["mosek"] = u.module_from_spec(m.PathFinder.find_spec("mosek", ["."]))
try:
    {use}
except sj.UnavailableError as error:
    print(error)
"""
    assert "pip install mosek" in run_python(program)


def test_the_estimate_prefers_sparse_data_and_small_blocks():
    def seconds(order, nonzeros):
        shape = sj.Shape(
            (BlockShape(sj.PSD(order), 1, 500, nonzeros),), 500, 500**3 / 3, 500**2 / 2
        )
        return MosekBackend().estimate(shape).seconds

    assert seconds(50, 500) < seconds(500, 500) < seconds(432, 500 * 432**2 / 2)


def test_a_licence_without_the_conic_extension_serves_linear_problems():
    class BaseOnly:
        def checkoutlicense(self, feature):
            if feature != mosek.feature.pts:
                raise mosek.Error(mosek.rescode.err_license_feature, "")

    backend = MosekBackend(BaseOnly())
    assert backend.unavailable() is None
    assert backend.cones == {sj.Free, sj.Nonnegative}
    with pytest.raises(sj.InputError, match="PSD"):
        sj.solve(sj.Problem([1, 3, 2], [[1, 0, 1]], [1], [sj.PSD(2)]), backend, "none")


def test_an_interrupt_in_the_progress_callback_stops_the_optimizer():
    class Calling:
        """MOSEK's side of the callback, which a run without a licence never reaches."""

        def set_Progress(self, callback):
            self.callback = callback

        def optimize(self):
            # No Python code runs between these calls, as none does inside MOSEK.
            code = mosek.callbackcode.intpnt
            calls = [self.callback, _thread.interrupt_main, self.callback, self.callback]
            self.replies = list(map(operator.call, calls, [code, signal.SIGINT, code, code]))

    task = Calling()
    with pytest.raises(KeyboardInterrupt):
        run(task)
    assert task.replies == [0, None, 1, 1]
