import os
import re
from pathlib import Path

import numpy as np
import pytest

import sdpjordan as sj
from tests.cli.running import refusal, run, run_json
from tests.problems import cycle_edges, random_problem, theta_problem


def test_every_subspace_has_a_row(pentagon):
    rows = run_json("inspect", pentagon)["subspaces"]
    assert {row["subspace"]: row["dimension"] for row in rows} == {
        **dict.fromkeys(["none", "data", "coordinate"], 15),
        **dict.fromkeys(["partition", "01", "signed", "opt"], 3),
    }
    assert rows[-1]["ideals"] == [{"kind": "real", "rank": 1, "dimension": 1, "count": 3}]


def test_the_way_to_the_smallest_blocks(pentagon):
    """The pentagon's adjacency matrix has one simple eigenvalue and two double ones."""
    row = run_json("inspect", pentagon)["subspaces"][-1]
    assert row["stages"] == [
        {"step": "original", "cones": [{"type": "PSD", "size": 5, "count": 1}]},
        {"step": "subspace opt", "cones": [{"type": "Nonnegative", "size": 3, "count": 1}]},
    ]
    assert {entry["multiplicity"]: entry["count"] for entry in row["multiplicities"]} == {
        1: 1,
        2: 2,
    }
    lines = (
        r"Blocks +PSD\(5\)\n1\. subspace opt +Nonnegative\(3\)\nMultiplicities +rank 1: 2 \(×2\), 1"
    )
    assert re.search(lines, run("inspect", pentagon).stdout)


def test_the_table_tells_a_rank_from_its_copies():
    cones = [sj.PSD(3), *[sj.PSD(2)] * 4, sj.SecondOrder(5)]
    sj.write(random_problem(cones, 6, np.random.default_rng(0)), "blocks.cbf")
    table = run("inspect", "blocks.cbf").stdout
    assert re.search(r"^Subspace +Dimension +Equations +Nonzeros +Time +Ranks \(×cop", table, re.M)
    assert "No structure found" in table
    assert re.search(r"^opt +23 +6 +138 +\S+ s +3, 2 spin\(5\), 2 \(×4\)$", table, re.M)


@pytest.mark.parametrize(
    ("name", "start"), [("a.PNG", b"\x89PNG"), ("a.pdf", b"%PDF"), ("a.svg", b"<?xml")]
)
def test_the_picture_is_in_the_format_of_its_name(pentagon, name, start):
    pytest.importorskip("matplotlib")
    assert run("inspect", pentagon, "--plot", name).stderr == ""
    assert Path(name).read_bytes().startswith(start)


def test_the_picture_shows_the_true_classes_and_blocks(pentagon):
    pytest.importorskip("matplotlib")
    from sdpjordan.cli.structure_plot import draw_structure

    reduction = sj.reduce(sj.read(pentagon), "signed")
    j, i = np.tril_indices(5)
    assert reduction.labels(0)[i, j].tolist() == (1 + np.minimum(j - i, 5 - j + i)).tolist()
    left, right = draw_structure(reduction, reduction).axes
    assert [text.get_text() for text in (*left.texts, *right.texts)] == ["PSD(5)", "3 scalars"]


def test_the_picture_has_a_title_a_legend_and_one_scale():
    pytest.importorskip("matplotlib")
    from sdpjordan.cli.structure_plot import draw_structure

    reduction = sj.reduce(theta_problem(41, cycle_edges(41)), "signed")
    figure = draw_structure(reduction, reduction, "graphs/cycle.dat-s")
    assert figure.get_suptitle() == "cycle.dat-s: 861 → 21 dimensions"
    assert "21 classes" in figure.legends[0].texts[0].get_text()
    # The 21 scalars stand in rows of five.
    before, after = (np.ptp(axes.images[0].get_extent()[:2]) for axes in figure.axes)
    assert after / before == pytest.approx(5 / 41)


def test_a_problem_without_structure_is_drawn_plain():
    pytest.importorskip("matplotlib")
    from sdpjordan.cli.structure_plot import draw_structure

    reduction = sj.reduce(random_problem([sj.PSD(9)], 4, np.random.default_rng(0)), "signed")
    figure = draw_structure(reduction, reduction)
    assert figure.get_suptitle().endswith("no structure found")
    pixels = np.concatenate([axes.images[0].get_array().reshape(-1, 3) for axes in figure.axes])
    assert len(np.unique(pixels, axis=0)) == 1


@pytest.mark.parametrize(
    "cones",
    [
        [sj.Free(1), sj.Nonnegative(3), sj.RotatedSecondOrder(7), sj.HermitianPSD(3)],
        [sj.QuaternionPSD(2), sj.SecondOrder(2)],
        [sj.Free(2)],
    ],
)
def test_any_cones_can_be_drawn(cones):
    pytest.importorskip("matplotlib")
    from sdpjordan.cli.structure_plot import draw_structure

    problem = random_problem(cones, 2, np.random.default_rng(0))
    figure = draw_structure(sj.reduce(problem, "signed"), sj.reduce(problem))
    assert bool(figure.axes[0].images) == (cones != [sj.Free(2)])


def test_an_unknown_picture_format_is_refused_before_reading():
    assert ".png, .pdf, .svg" in refusal("inspect", "absent.dat-s", "--plot", "a.gif")
    assert not os.listdir()
