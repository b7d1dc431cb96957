import numpy as np
import pytest

import sdpjordan as sj
from examples.cp_rank import Z, cp_rank_problem, main
from tests.instances import FOLDER, needs_instances


@pytest.mark.parametrize(
    ("W", "value", "dimension", "equations"), [(Z, 3, 43, 14), (np.kron(Z, Z), 9, 545, 167)]
)
def test_published_values_and_sizes_in_both_forms(W, value, dimension, equations):
    problem = cp_rank_problem(W)
    for form, result in zip(["decomposed", "projected"], main(W), strict=True):
        assert (result.status, result.reduction.form) == ("optimal", form)
        assert result.objective == pytest.approx(value, rel=1e-6)
        reduction = sj.reduce(problem, form=form)
        assert (reduction.dimension, len(reduction.problem.b)) == (dimension, equations)


@needs_instances
@pytest.mark.parametrize(("W", "name"), [(Z, "cprank_1.mat"), (np.kron(Z, Z), "cprank_2.mat")])
def test_same_ideals_as_the_published_file(W, name):
    published = sj.read(FOLDER / "frlib" / name)
    assert sj.reduce(cp_rank_problem(W)).ideals == sj.reduce(published).ideals
