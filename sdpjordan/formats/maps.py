"""The map file: a `Reduction`, saved so that a solution found elsewhere can be lifted later."""

import numpy as np

from sdpjordan.algebra.automorphism import Automorphism
from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.rotation import Rotation
from sdpjordan.base.errors import InputError
from sdpjordan.checking.original import Original
from sdpjordan.formats.archive import form
from sdpjordan.formats.container import Container
from sdpjordan.formats.streams import FilePath
from sdpjordan.linalg.cliques import CliqueTree
from sdpjordan.model.problem import Problem, layout_of, snapshot
from sdpjordan.model.quadratic import Quadratic
from sdpjordan.model.solution import Solution, Status
from sdpjordan.presolve.basic.cone_change import ConeChange
from sdpjordan.presolve.basic.decision import Decision
from sdpjordan.presolve.basic.denoising import Denoising
from sdpjordan.presolve.basic.dualization import Dualization, Transposition
from sdpjordan.presolve.basic.equations import Equations
from sdpjordan.presolve.basic.equilibration import Equilibration, Scaling
from sdpjordan.presolve.basic.negation import Negation
from sdpjordan.presolve.basic.outliers import SettingAside
from sdpjordan.presolve.basic.pruning import Pruning
from sdpjordan.presolve.basic.substitution import Substitution
from sdpjordan.presolve.chain import Chain
from sdpjordan.presolve.chordal.step import Splitting
from sdpjordan.presolve.faces.step import Face
from sdpjordan.presolve.recentre.centred_restriction import CentredRestriction, MovedEquations
from sdpjordan.presolve.recentre.step import Recentring
from sdpjordan.presolve.symmetry.step import Restriction
from sdpjordan.presolve.symmetry.subspace import Subspace
from sdpjordan.solving.reading import Reading
from sdpjordan.solving.result import Reduction

VERSION = 3


def _reduction(
    original: Problem,
    chain: Chain,
    notes: tuple[str, ...],
    noise: float = 0.0,
    quadratic: Quadratic | None = None,
) -> Reduction:
    original._quadratic = quadratic
    meant = Reading.split_by(Original(snapshot(original), noise), next(iter(chain.steps), None))
    return Reduction(original, chain, notes, _meant=meant)


# The tags and keys here are the format, whatever the classes and their fields are called. When a
# field is renamed, its key stays: write key="new_name". A new tag or key needs a new version,
# and a new key needs a default, which stands in for it in older maps.
FORMS = {
    "reduction": form(
        Reduction,
        "notes",
        chain="_chain",
        original="_original.given",
        noise="_original.noise",
        quadratic="_original.given._quadratic",
    )._replace(build=_reduction),
    "quadratic": form(Quadratic, "P", "F"),
    "denoising": form(Denoising, "rows", "columns"),
    "problem": form(Problem, "A", "b", "cones", "maximize", "offset", c="_stored_cost")._replace(
        build=Problem
    ),
    "chain": form(Chain, "problem", "steps"),
    "cone change": form(ConeChange, "embedding", "inverse", "old_conic", "new_conic"),
    "decision": form(Decision, "solution", "conic_dimension"),
    "dualization": form(Dualization, "rows", "columns", "conic"),
    "equilibration": form(Equilibration, "rows", "columns", "conic"),
    "face": form(Face, "problem", "y", "psi", "rows"),
    "negation": form(Negation),
    "pruning": form(Pruning, "rows", "columns", "shape"),
    "restriction": form(Restriction, "subspace", "projected", "equations", "c"),
    "recentring": form(Recentring, "g", "y0", "order", "triangle", "A", "c"),
    "centred restriction": form(CentredRestriction, "subspace", "projected", "equations", "c"),
    "moved equations": form(MovedEquations, "A", "g"),
    "automorphism": form(Automorphism, "cones", "scalars", "spins", "matrices", "transposed"),
    "scaling": form(Scaling, "rows", "primal", "dual"),
    "setting aside": form(
        SettingAside, "problem", "rest", "bounds", "slacks", "penalized", "priced", "shares"
    ),
    "splitting": form(Splitting, "cones", "blocks", "tree"),
    "clique tree": form(CliqueTree, "members", "parents", "homes"),
    "transposition": form(Transposition, "equations", "rows", "coefficients", "free", "conic"),
    "substitution": form(Substitution, "rest", "rows", "columns", "x0", "X", "y0", "Y"),
    "equations": form(Equations, "A"),
    "subspace": form(Subspace, "name", "maps", "multiplicities"),
    "isomorphism": form(Isomorphism, "cones", "direct", "rotations", "spread"),
    "rotation": form(Rotation, "cone", "starts", "basis", "core"),
    "solution": form(Solution, "status", "x", "y", "s", "message", "iterations"),
}


def _check_array(array: np.ndarray) -> None:
    """Whole numbers are indices. One too large fails the rehearsal, but a negative one wraps."""
    if array.dtype.kind not in "biuf":
        raise TypeError(f"an array holds {array.dtype}")
    if array.dtype.kind in "iu" and (array.ndim != 1 or (array < 0).any()):
        raise IndexError("a list of indices is malformed")


_FILE = Container("map", VERSION, "reduction", FORMS, "sdpjordan reduce --map", _check_array)


def save_map(reduction: Reduction, path: FilePath) -> None:
    """Save all that lifting needs, the original problem included."""
    if not isinstance(reduction, Reduction):
        raise InputError(f"save_map needs a Reduction, not {type(reduction).__name__}.")
    _FILE.save(reduction, path)


def load_map(path: FilePath) -> Reduction:
    """The reduction that `save_map`, or `sdpjordan reduce --map`, saved."""
    return _FILE.load(path, _rehearse)


def _rehearse(reduction: Reduction) -> None:
    """Use every part once, so that a map that was edited fails here and not in a later lift."""
    rows, columns = reduction.problem.A.shape
    x, y = np.zeros(columns), np.zeros(rows)
    with np.errstate(all="ignore"):
        result = reduction.lift(Solution(Status.INACCURATE, x, y, x))
        conic = x[layout_of(reduction.problem).conic]
        for step in reversed(reduction._reading.after_root(reduction._chain).steps):
            conic = step.embed(conic)
    if len(conic) != len(layout_of(reduction._reading.root.problem).conic):
        raise ValueError("the steps do not lead back to the original cones")
    if not all(isinstance(text, str) for text in (*result.notes, reduction.subspace)):
        raise TypeError("a note or a name is not text")
    repr(reduction)
