"""`invariant_psd` against the whole matrix, and against published values."""

import numpy as np
import pytest

import sdpjordan as sj
from tests.groups.small_groups import affine, classes_by_brute_force, dicyclic, side_by_side

cp, picos = pytest.importorskip("cvxpy"), pytest.importorskip("picos")
sdpjordan_cvxpy = pytest.importorskip("sdpjordan_cvxpy")
sdpjordan_picos = pytest.importorskip("sdpjordan_picos")

GROUPS = [affine(5, 4), side_by_side(*[affine(7, 2)] * 2), side_by_side(*[dicyclic(2)] * 2)]


@pytest.mark.parametrize("generators", GROUPS)
@pytest.mark.parametrize("exact", [False, True])
def test_the_least_eigenvalue_in_both_tools(generators, exact):
    orbitals = sj.orbitals(generators)
    values = np.random.default_rng(0).standard_normal(len(orbitals))
    identity = 1.0 * (orbitals.rows == orbitals.columns)
    expected = np.linalg.eigvalsh(values[classes_by_brute_force(generators)])[0]

    t = cp.Variable()
    rules = sdpjordan_cvxpy.invariant_psd(orbitals, values - t * identity, exact)
    assert cp.Problem(cp.Maximize(t), rules).solve("CLARABEL") == pytest.approx(expected)

    model, t = picos.Problem(), picos.RealVariable("t")
    model.set_objective("max", t)
    shifted = picos.Constant(values) - t * picos.Constant(identity)
    model.add_list_of_constraints(sdpjordan_picos.invariant_psd(orbitals, shifted, exact))
    assert model.solve(solver="sdpjordan").value == pytest.approx(expected)


@pytest.mark.parametrize("tool", [sdpjordan_cvxpy, sdpjordan_picos])
def test_values_may_be_listed_and_must_fit(tool):
    orbitals = sj.orbitals(affine(5, 4))
    x = cp.Variable(4) if tool is sdpjordan_cvxpy else picos.RealVariable("x", 4)
    assert tool.invariant_psd(orbitals, [1, x[0], 0])
    for given, values in ((orbitals, x), (orbitals, 1j * x[:3]), (None, x)):
        with pytest.raises(sj.InputError):
            tool.invariant_psd(given, values)
