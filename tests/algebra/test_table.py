"""The multiplication table agrees with the Jordan product, in every kind of cone."""

import numpy as np

import sdpjordan as sj
from sdpjordan.algebra import jordan
from sdpjordan.algebra.table import table
from sdpjordan.model.layout import Layout


def test_the_table_gives_the_wanted_entries_of_a_product():
    cones = [sj.PSD(3), sj.Free(2), sj.HermitianPSD(3), sj.Nonnegative(2), sj.QuaternionPSD(3)]
    layout = Layout([*cones, sj.SecondOrder(4), sj.PSD(3), sj.RotatedSecondOrder(5)])
    x, y, marks = np.random.default_rng(0).integers(-9, 9, (3, layout.dimension)).astype(float)
    terms = table(layout, marks > -6)
    found = np.bincount(terms.entry, terms.factor * x[terms.left] * y[terms.right], len(x))
    assert np.array_equal(found, 2 * jordan.product(layout, x, y) * (marks > -6))
