"""The public interface. A release may add to these lists, and may never take from them."""

import dataclasses
import inspect
from importlib import import_module

import pytest

import sdpjordan as sj

EXPORTS = {
    "sdpjordan": """
        Backend Cone Error Estimate Exponential Free HermitianPSD Inequalities Power
        InputError Nonnegative Options Orbitals PSD Precise Problem
        QuaternionPSD Reduction Result RotatedSecondOrder SecondOrder Shape Solution Status
        TooLargeError UnavailableError compare convert export_lazily load_map read reduce save_map
        single_threaded smat solve summarize supervise svec write orbitals
        Proof load_proof prove save_proof verify""",
    "sdpjordan.conformance": "CHECKS check run",
    "sdpjordan_clarabel": "ClarabelForm DefaultSolution DefaultSolver to_clarabel",
    "sdpjordan_cvxpy": "SDPJordan as_default exact_values "
    "invariant_psd origins from_cvxpy improving_ray infeasibility_certificate",
    "sdpjordan_mosek": "MosekBackend MosekForm optimize to_mosek",
    "sdpjordan_picos": "PicosBackend PicosForm as_default exact_values configure "
    "invariant_psd origins from_picos to_picos",
}
SIGNATURES = {
    sj.Problem: "(c, A, b, cones, *, maximize=False, offset=0.0)",
    sj.Problem.from_inequalities: "(c, G, h, cones, A=None, b=None, *, maximize=False, "
    "offset=0.0, P=None)",
    sj.Solution: "(status, x=None, y=None, s=None, message='', *, iterations=None)",
    sj.Estimate: "(seconds, bytes)",
    sj.Reduction.lift: "(self, solution, tolerance=1e-08)",
    sj.solve: "(problem, solver='auto', subspace='auto', form='auto', seed=0, *, tolerance=1e-08, "
    "time_limit=None, verbose=False, solver_options=None, gap_tolerance=None, "
    "max_iterations=None, facial=None, rescale=None, reuse=None, noise=1e-14, chordal=None, "
    "recentre=None, digits=None)",
    sj.reduce: "(problem, subspace='opt', form='decomposed', cones=None, seed=0, *, "
    "facial=False, rescale=False, noise=1e-14, chordal=False, recentre=False)",
    sj.compare: "(files, solvers=None, *, time_limit=600.0, memory_limit=None, tolerance=1e-08, "
    "seed=0, relax=False, journal=None, executor=None, noise=1e-14, chordal=None, recentre=None, "
    "solver_options=None, repeats=1)",
    sj.summarize: "(records, *, shift=1.0)",
    sj.orbitals: "(generators, points=None, seed=0)",
    sj.convert: "(problem, cones)",
    sj.read: "(path, *, relax=False)",
    sj.write: "(problem, path)",
    sj.save_map: "(reduction, path)",
    sj.load_map: "(path)",
    sj.prove: "(problem, *, solver='auto', time_limit=None, reuse=None, noise=1e-14, "
    "exact=False, bound=None, side=None)",
    sj.verify: "(problem, proof)",
    sj.save_proof: "(proof, path)",
    sj.load_proof: "(path)",
}


def public(thing):
    return {name for name in dir(thing) if not name.startswith("_")}


@pytest.mark.parametrize("module", EXPORTS)
def test_exports(module):
    package = import_module(module)
    assert sorted(package.__all__) == sorted(EXPORTS[module].split())
    assert all(hasattr(package, name) for name in package.__all__)


@pytest.mark.parametrize("function", SIGNATURES, ids=lambda function: function.__name__)
def test_signatures(function):
    parameters = inspect.signature(function).parameters.values()
    bare = inspect.Signature([p.replace(annotation=p.empty) for p in parameters])
    assert str(bare) == SIGNATURES[function]


def test_attributes():
    problem = sj.Problem([1, 0, 1], [[1, 0, 2]], [1], [sj.PSD(2)])
    result = sj.solve(problem)
    attributes = [
        (problem, "A P assumptions b c cones from_inequalities maximize offset unpack"),
        (
            result,
            "errors factor iterations largest_error notes objective on_face precise reduction s "
            "solver status timings trace uncertainty x y",
        ),
        (
            result.reduction,
            "dimension embed form ideals labels lift notes original problem project side subspace",
        ),
        (result.reduction.ideals[0], "basis cone dimension kind multiplicity rank"),
        (
            sj.Options(),
            "gap_tolerance max_iterations monitor solver_options start time_limit "
            "tolerance verbose",
        ),
        (sj.convert(problem, [sj.PSD]), "lift problem"),
    ]
    for thing, names in attributes:
        assert public(thing) == set(names.split())
    assert list(result.timings) == ["presolve", "solve", "lift", "check"]
    assert " ".join(result.errors._fields) == (
        "primal_equations primal_cone dual_equations dual_cone gap complementarity"
    )
    fields = [field.name for field in dataclasses.fields(sj.Shape)]
    assert fields == ["blocks", "rows", "factor_flops", "factor_entries"]


def test_statuses_and_exceptions():
    assert " ".join(sj.Status) == (
        "optimal primal_infeasible dual_infeasible inaccurate limit_reached failed"
    )
    assert {sj.Error, ValueError} <= set(sj.InputError.__mro__)
    assert {sj.Error, MemoryError} <= set(sj.TooLargeError.__mro__)
    assert issubclass(sj.UnavailableError, sj.Error)
