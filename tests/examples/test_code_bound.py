import pytest

pytest.importorskip("cvxpy")

from examples import code_bound


def test_the_bound_that_a_hadamard_code_meets_is_proved(capsys):
    assert 24 <= code_bound.main(12, 6).upper < 24.001
    assert "Proved: A(12, 6) <= 24" in capsys.readouterr().out


def test_the_nordstrom_robinson_code_meets_it():
    model = code_bound.code_bound(code_bound.permuted_bits(15), 5)
    assert model.solve(solver="SDPJORDAN") == pytest.approx(256, rel=1e-5)
