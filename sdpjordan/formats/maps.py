"""The map file: a `Reduction`, saved so that a solution found elsewhere can be lifted later.

It is a ZIP archive, whose checksums expose damage. `map.json` holds the format's name and version
and the tree of steps, and each array is a `.npy` member.
"""

import io
import json
import lzma
import os
import zipfile
import zlib

import numpy as np

from sdpjordan.algebra.isomorphism import Isomorphism
from sdpjordan.algebra.rotation import Rotation
from sdpjordan.checking.original import Original
from sdpjordan.formats.archive import Encoder, decode, form
from sdpjordan.formats.atomic import atomic_output
from sdpjordan.formats.refusals import require_version
from sdpjordan.formats.streams import FilePath, reading
from sdpjordan.model import memory
from sdpjordan.model.errors import Error, InputError
from sdpjordan.model.problem import Problem, snapshot
from sdpjordan.model.quadratic import Quadratic
from sdpjordan.model.solution import Solution, Status
from sdpjordan.result import Reduction
from sdpjordan.steps.chain import Chain
from sdpjordan.steps.cone_change import ConeChange
from sdpjordan.steps.decision import Decision
from sdpjordan.steps.denoising import Denoising
from sdpjordan.steps.dualization import Dualization, Transposition
from sdpjordan.steps.equilibration import Equilibration, Scaling
from sdpjordan.steps.face import Face
from sdpjordan.steps.negation import Negation
from sdpjordan.steps.outliers import SettingAside
from sdpjordan.steps.pruning import Pruning
from sdpjordan.steps.restriction import Restriction
from sdpjordan.steps.substitution import Substitution
from sdpjordan.subspaces.equations import Equations
from sdpjordan.subspaces.subspace import Subspace

FORMAT = "sdpjordan-map"
VERSION = 3


def _reduction(
    original: Problem,
    chain: Chain,
    notes: tuple[str, ...],
    noise: float = 0.0,
    quadratic: Quadratic | None = None,
) -> Reduction:
    original._quadratic = quadratic
    return Reduction(original, chain, notes, _meant=Original(snapshot(original), noise))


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
    "scaling": form(Scaling, "rows", "primal", "dual"),
    "setting aside": form(
        SettingAside, "problem", "rest", "bounds", "slacks", "penalized", "priced", "shares"
    ),
    "transposition": form(Transposition, "equations", "rows", "coefficients", "free", "conic"),
    "substitution": form(Substitution, "rest", "rows", "columns", "x0", "X", "y0", "Y"),
    "equations": form(Equations, "A"),
    "subspace": form(Subspace, "name", "maps", "multiplicities"),
    "isomorphism": form(Isomorphism, "cones", "direct", "rotations", "spread"),
    "rotation": form(Rotation, "cone", "starts", "basis", "core"),
    "solution": form(Solution, "status", "x", "y", "s", "message", "iterations"),
}
_DAMAGE = (zipfile.BadZipFile, zlib.error, lzma.LZMAError, EOFError, OSError, RuntimeError)
_NONSENSE = (LookupError, TypeError, ValueError, AttributeError, ArithmeticError)


def save_map(reduction: Reduction, path: FilePath) -> None:
    """Save all that lifting needs, the original problem included."""
    if not isinstance(reduction, Reduction):
        raise InputError(f"save_map needs a Reduction, not {type(reduction).__name__}.")
    if not isinstance(path, str | os.PathLike):
        raise InputError(f"A file name must be a string or a path, not {type(path).__name__}.")
    encoder = Encoder(FORMS)
    manifest = {"format": FORMAT, "version": VERSION, "reduction": encoder.encode(reduction)}
    with (
        atomic_output(path) as stream,
        zipfile.ZipFile(stream, "w", zipfile.ZIP_DEFLATED, compresslevel=1) as archive,
    ):
        # Unlike `writestr`, `open` records no time, so equal reductions give equal files.
        with archive.open("map.json", "w") as member:
            member.write(json.dumps(manifest).encode())
        for name, array in encoder.arrays.items():
            with archive.open(f"{name}.npy", "w", force_zip64=True) as member:
                np.lib.format.write_array(member, array, allow_pickle=False)


def load_map(path: FilePath) -> Reduction:
    """The reduction that `save_map`, or `sdpjordan reduce --map`, saved."""
    with reading(path) as data:
        if not data.startswith(b"PK"):
            raise InputError("it is not a map; `sdpjordan reduce --map` writes one.")
        try:
            with zipfile.ZipFile(io.BytesIO(data)) as archive:
                return _read(archive)
        except Error:
            raise
        except _DAMAGE + _NONSENSE as error:
            raise InputError(f"the map is truncated or damaged ({error}).") from error


def _read(archive: zipfile.ZipFile) -> Reduction:
    memory.require(3 * sum(member.file_size for member in archive.infolist()), "unpacking it")
    if damaged := archive.testzip():
        raise InputError(f"the map is damaged (its part {damaged} fails its checksum).")
    manifest = json.loads(archive.read("map.json")) if "map.json" in archive.namelist() else None
    if not isinstance(manifest, dict) or manifest.get("format") != FORMAT:
        raise InputError("it is a ZIP archive, but not a map.")
    require_version("the map", manifest.get("version"), VERSION)
    try:
        reduction = decode(manifest["reduction"], _arrays(archive), FORMS)
        _rehearse(reduction)
    except _NONSENSE as error:
        reason = f"{type(error).__name__}: {str(error).rstrip('.')}"
        raise InputError(f"the map is damaged: its parts do not fit ({reason}).") from error
    return reduction


def _arrays(archive: zipfile.ZipFile) -> dict[str, np.ndarray]:
    return {
        name.removesuffix(".npy"): np.lib.format.read_array(archive.open(name), allow_pickle=False)
        for name in archive.namelist()
        if name.endswith(".npy")
    }


def _rehearse(reduction: Reduction) -> None:
    """Use every part once, so that a map that was edited fails here and not in a later lift."""
    rows, columns = reduction.problem.A.shape
    x, y = np.zeros(columns), np.zeros(rows)
    with np.errstate(all="ignore"):
        result = reduction.lift(Solution(Status.INACCURATE, x, y, x))
        reduction.embed(x)
    if not all(isinstance(text, str) for text in (*result.notes, reduction.subspace)):
        raise TypeError("a note or a name is not text")
    repr(reduction)
