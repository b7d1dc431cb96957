"""Small reductions that between them hold every kind of record of a map.

`python -m tests.formats.map_samples` saves each one in `data/`, with a solution of its reduced
problem. Files that are there already stay as they are: they stand for those that users hold.
"""

from pathlib import Path

import numpy as np
import scipy.sparse as sp

import sdpjordan as sj
from sdpjordan.formats.maps import VERSION
from sdpjordan.formats.solution_json import write_solution
from sdpjordan.presolve.basic.decision import decide
from sdpjordan.presolve.basic.dualization import dualize
from sdpjordan.presolve.basic.equilibration import normalize
from sdpjordan.presolve.basic.outliers import Outliers, set_aside
from sdpjordan.presolve.chain import Chain
from tests.congruent import congruent
from tests.problems import cycle_edges, kneser_edges, theta_problem

DATA = Path(__file__).parent / "data"


def pentagon(form="decomposed"):
    return sj.reduce(theta_problem(5, cycle_edges(5)), form=form)


def petersen():
    return sj.reduce(theta_problem(10, kneser_edges(5, 2)))


def eigenvalue():
    """The least t with t I - C ⪰ 0, for the Laplacian C of a path on three vertices."""
    C = np.array([[1.0, -1, 0], [-1, 2, -1], [0, -1, 1]])
    G = -sj.svec(np.eye(3))[:, None]
    return sj.reduce(sj.Problem.from_inequalities([1], G, -sj.svec(C), [sj.PSD(3)]))


def distance():
    """The length of (3, 4, 0), with an empty equation, and with its cone written as a matrix."""
    A = [[0, 1, 0, 0], [0, 0, 1, 0], [0, 0, 0, 1], [0, 0, 0, 0]]
    problem = sj.Problem([1, 0, 0, 0], A, [3, 4, 0, 0], [sj.SecondOrder(4)])
    return sj.reduce(problem, "none", cones=[sj.Nonnegative, sj.PSD])


def contradiction():
    return sj.reduce(sj.Problem([1, 1], [[1, 1], [1, 1]], [1, 2], [sj.Nonnegative(2)]))


def scaled():
    problem = sj.Problem([300, 700], [[2, 4]], [10], [sj.Nonnegative(2)])
    return sj.Reduction(problem, normalize(Chain(problem), True))


def rescaled():
    """The pentagon, in a basis whose vectors have five different lengths."""
    plain, lengths = theta_problem(5, cycle_edges(5)), np.arange(1.0, 6)
    units = np.outer(lengths, lengths)[np.tril_indices(5)]
    problem = sj.Problem(
        plain.c * units, plain.A.multiply(units), plain.b, plain.cones, maximize=True
    )
    return sj.reduce(problem, rescale=True)


def loose_bound():
    """The least x + 2 y with x + y = 3 and x ≤ 1e12."""
    problem = sj.Problem([1, 2, 0], [[1, 1, 0], [1, 0, 1]], [3, 1e12], [sj.Nonnegative(3)])
    return sj.Reduction(problem, set_aside(Chain(problem), Outliers.BOTH, 0.0))


def transposed():
    problem = eigenvalue().original
    return sj.Reduction(problem, dualize(Chain(problem)))


def face():
    """The least eigenvalue of diag(0, 3, 6) on the vectors whose entries sum to 0."""
    A = [sj.svec(np.ones((3, 3))), sj.svec(np.eye(3))]
    problem = sj.Problem(sj.svec(np.diag([0.0, 3, 6])), A, [0, 1], [sj.PSD(3)])
    return sj.reduce(problem, "none", facial=True)


def counted():
    """A certificate that says how many iterations it took."""
    problem = sj.Problem([1], [[1]], [-1], [sj.Nonnegative(1)])
    ray = sj.Solution("primal_infeasible", y=-np.ones(1), s=np.ones(1), iterations=7)
    return sj.Reduction(problem, decide(Chain(problem), ray))


def other_cones():
    """Twice the least z ≥ exp(1), minus the most w ≤ 16^¼ · 1^¾."""
    cones = [sj.Exponential(), sj.Exponential(), sj.Power(0.25)]
    A = np.eye(9)[[0, 1, 3, 4, 6, 7]]
    return sj.reduce(sj.Problem([0, 0, 1, 0, 0, 1, 0, 0, -1], A, [1, 1, 1, 1, 16, 1], cones))


def noisy():
    """The most x with x + y = 1, and the computed cos(π/2) as a row and as a stray entry."""
    zero = np.cos(np.pi / 2)
    A = [[1, 1, zero], [zero, 0, 0], [0, 1, 1]]
    return sj.reduce(sj.Problem([1, 0, 0], A, [1, 0, 2], [sj.Nonnegative(3)], maximize=True))


def quadratic():
    """The least x² + x y + y² with x + y ≥ 2."""
    P, cones = [[2, 1], [1, 2]], [sj.Nonnegative(1)]
    return sj.reduce(sj.Problem.from_inequalities([0, 0], [[-1, -1]], [-2], cones, P=P))


def cliques():
    """The relaxation of the largest cut of a hexagon, which is exact."""
    adjacency = np.roll(np.eye(6), 1, axis=0)
    c = sj.svec(2 * np.eye(6) - adjacency - adjacency.T) / 4
    A = [sj.svec(np.diag(unit)) for unit in np.eye(6)]
    problem = sj.Problem(sp.csr_array([c]), A, np.ones(6), [sj.PSD(6)], maximize=True)
    return sj.reduce(problem, "none", chordal=True)


def recentred():
    """The pentagon, in a basis whose vectors are not orthogonal."""
    problem = congruent(theta_problem(5, cycle_edges(5)), 3, np.random.default_rng(0))
    return sj.reduce(problem, recentre=True)


# Each with the status and the objective of its problem, under the version that first held it.
VERSION_1 = {
    "pentagon": (pentagon, "optimal", np.sqrt(5)),
    "projected": (lambda: pentagon("projected"), "optimal", np.sqrt(5)),
    "petersen": (petersen, "optimal", 4),
    "eigenvalue": (eigenvalue, "optimal", 3),
    "distance": (distance, "optimal", 5),
    "contradiction": (contradiction, "primal_infeasible", None),
    "scaled": (scaled, "optimal", 1500),
}
VERSION_2 = {
    "rescaled": (rescaled, "optimal", np.sqrt(5)),
    "loose_bound": (loose_bound, "optimal", 3),
    "transposed": (transposed, "optimal", 3),
    "face": (face, "optimal", 3 - np.sqrt(3)),
    "counted": (counted, "primal_infeasible", None),
    "other_cones": (other_cones, "optimal", 2 * np.e - 2),
}
VERSION_3 = {
    "noisy": (noisy, "optimal", 1),
    "quadratic": (quadratic, "optimal", 3),
    "cliques": (cliques, "optimal", 6),
    "recentred": (recentred, "optimal", np.sqrt(5)),
}
SAMPLES = VERSION_1 | VERSION_2 | VERSION_3
COMMITTED = {
    name: version
    for version, samples in enumerate((VERSION_1, VERSION_2, VERSION_3), start=1)
    for name in samples
}


def stored(name, version):
    """The paths of a committed map and of the solution that goes with it."""
    return DATA / f"{name}.v{version}.map", DATA / f"{name}.v{version}.json"


if __name__ == "__main__":
    for name, (build, _, _) in SAMPLES.items():
        map_file, solution_file = stored(name, VERSION)
        if COMMITTED[name] == VERSION and not map_file.exists():
            reduction = build()
            sj.save_map(reduction, map_file)
            answer = sj.solve(reduction.problem, "clarabel", "none", tolerance=1e-10)
            write_solution(answer, solution_file)
